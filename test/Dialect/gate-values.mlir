// RUN: quantum-opt %s --canonicalize | FileCheck %s

q.circuit private @layer(!q.qubit, f64)

// CHECK-LABEL: @standard_gates
// CHECK-NEXT: q.x %arg0
// CHECK-NEXT: q.crz(-1.5) %arg0, %arg1
// CHECK-NEXT: q.x %arg0
// CHECK-NEXT: q.p(0.25) %arg0
// CHECK-NEXT: q.return
q.circuit @standard_gates(%a: !q.qubit, %b: !q.qubit) {
  %0 = q.gate "rz"(0.5) : !q.gate<1>
  %1 = q.pow(3.0) %0 : !q.gate<1>
  %2 = q.ctrl [0] %1 : !q.gate<1> -> !q.gate<2>
  %3 = q.adj %2 : !q.gate<2>
  q.apply %3(%a, %b) : !q.gate<2>
  %4 = q.gate "gphase"(0.25) : !q.gate<0>
  %5 = q.ctrl [1] %4 : !q.gate<0> -> !q.gate<1>
  q.apply %5(%a) : !q.gate<1>
  q.return
}

// CHECK-LABEL: @two_adjoints
// CHECK-NEXT: q.call @layer(%arg0, %arg1)
q.circuit @two_adjoints(%a: !q.qubit, %t: f64) {
  %0 = q.circuit_gate @layer(%t) : (f64) -> !q.gate<1>
  %1 = q.adj %0 : !q.gate<1>
  %2 = q.adj %1 : !q.gate<1>
  q.apply %2(%a) : !q.gate<1>
  q.return
}

// CHECK-LABEL: @adjoint_pair
// CHECK-NEXT: qs.return %arg1
qs.circuit @adjoint_pair(%g: !q.gate<1>, %a: !qs.qubit) -> !qs.qubit {
  %inverse = q.adj %g : !q.gate<1>
  %0 = qs.apply %g(%a) : !q.gate<1>
  %1 = qs.apply %inverse(%0) : !q.gate<1>
  qs.return %1 : !qs.qubit
}
