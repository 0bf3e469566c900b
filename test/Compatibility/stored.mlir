// What an earlier release stored opens whole, as text and as bytecode, and
// survives being stored again in every form.

// RUN: quantum-opt %S/Inputs/version-1.mlir -o %t.text
// RUN: FileCheck %s < %t.text
// RUN: quantum-opt %S/Inputs/version-1.mlirbc | diff - %t.text
// RUN: quantum-opt %t.text | diff - %t.text
// RUN: quantum-opt %t.text --emit-bytecode | quantum-opt | diff - %t.text
// RUN: quantum-opt %t.text --mlir-print-op-generic | quantum-opt | diff - %t.text

// CHECK: q.circuit private @opaque(f64 {q.name = "t"}, !q.qubit {q.name = "a"})
// CHECK: q.slice %arg0[3, 2, -2] : !q.reg<4> -> !q.reg<2>
// CHECK: q.u(0.5, %arg3, -1.0e-20) %0
// CHECK: q.bits_equal %arg1, 36893488147419103232 : memref<4xi1>
// CHECK: qs.extract %{{.*}}[1, 2, 2] : !qs.reg<4>, !qs.reg<2>
// CHECK: q.cu(0.1, 0.2, 0.3, 0.4) %arg0, %arg1
// CHECK: qs.c4x
