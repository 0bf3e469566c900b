// RUN: quantum-opt %s --hoist-stores | FileCheck %s

// CHECK: %[[FIRST:.*]] = q.measure
// CHECK-NEXT: memref.store %[[FIRST]]
// CHECK-NEXT: q.h
// CHECK: q.bits_equal
// CHECK-NEXT: memref.store
q.circuit @main(%a: !q.qubit, %c: memref<1xi1>) -> i1 {
  %zero = arith.constant 0 : index
  %first = q.measure %a
  q.h %a
  %second = q.measure %a
  memref.store %first, %c[%zero] : memref<1xi1>
  %seen = q.bits_equal %c, 1 : memref<1xi1>
  memref.store %second, %c[%zero] : memref<1xi1>
  q.return %seen : i1
}
