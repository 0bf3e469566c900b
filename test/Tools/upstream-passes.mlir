// RUN: quantum-opt %s --inline --symbol-dce --cse --canonicalize | FileCheck %s
// RUN: quantum-opt %s --inline --affine-loop-unroll=unroll-factor=-1 --canonicalize | FileCheck %s --check-prefix UNROLL

// CHECK-NOT: @flip
qs.circuit private @flip(%a: !qs.qubit) -> !qs.qubit {
  %0 = qs.x %a
  qs.return %0 : !qs.qubit
}

// CHECK-LABEL: @loop
// CHECK-NEXT: affine.for
// CHECK-NEXT: qs.x
// UNROLL-LABEL: @loop
// UNROLL-NEXT: %[[A:.*]] = qs.x %arg0
// UNROLL-NEXT: qs.return %[[A]]
qs.circuit @loop(%a: !qs.qubit) -> !qs.qubit {
  %0 = affine.for %i = 0 to 3 iter_args(%b = %a) -> !qs.qubit {
    %1 = qs.call @flip(%b) : (!qs.qubit) -> !qs.qubit
    affine.yield %1 : !qs.qubit
  }
  qs.return %0 : !qs.qubit
}

// CHECK-LABEL: @effects_stay
// CHECK-COUNT-2: qs.alloc
// CHECK-COUNT-2: qs.gphase
// CHECK-NEXT: qs.measure
// CHECK-NEXT: qs.reset
// CHECK-NEXT: qs.barrier
qs.circuit @effects_stay() {
  %a = qs.alloc : !qs.qubit
  %b = qs.alloc : !qs.qubit
  qs.gphase(0.5)
  qs.gphase(0.5)
  %0, %bit = qs.measure %a
  %1 = qs.reset %b
  %2 = qs.barrier %1
  qs.return
}

// CHECK-LABEL: @references_stay
// CHECK-COUNT-2: q.h
// CHECK-COUNT-2: q.measure
q.circuit @references_stay(%a: !q.qubit) {
  q.h %a
  q.h %a
  %0 = q.measure %a
  %1 = q.measure %a
  q.return
}
