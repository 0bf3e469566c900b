// Every operation and type of format version 1. Never edit this file or its
// bytecode: a new version adds its own pair.

module attributes {q.version = 1 : i64, q.infidelity = 2.5e-13 : f64} {
  q.circuit private @opaque(f64 {q.name = "t"}, !q.qubit {q.name = "a"})
  q.circuit private @layer(%t: f64, %a: !q.qubit, %r: !q.reg<?>) attributes {no_inline} {
    q.crz(%t) %a, %r : !q.qubit, !q.reg<?>
    q.return
  }
  q.circuit @main(%r: !q.reg<4> {q.name = "r"}, %c: memref<4xi1> {q.name = "c"}, %i: index, %t: f64) -> i1 attributes {q.entry} {
    %a = q.alloc : !q.qubit
    %n = q.alloc(%i) : !q.reg<?>
    %b = q.index %r[%i] : !q.reg<4>
    %s = q.slice %r[3, 2, -2] : !q.reg<4> -> !q.reg<2>
    %both = q.concat %s, %n : (!q.reg<2>, !q.reg<?>) -> !q.reg<?>
    %any = q.cast %r : !q.reg<4> to !q.reg<?>
    %size = q.size %both : !q.reg<?>
    q.u(0.5, %t, -1.0e-20) %a
    q.call @opaque(%t, %a) : (f64, !q.qubit) -> ()
    %g = q.gate "rz"(%t) : !q.gate<1>
    %adj = q.adj %g : !q.gate<1>
    %pow = q.pow(0.5) %adj : !q.gate<1>
    %ctrl = q.ctrl [0] %pow : !q.gate<1> -> !q.gate<2>
    q.apply %ctrl(%a, %b) : !q.gate<2>
    %layer = q.circuit_gate @layer(%t) : (f64) -> !q.gate<(!q.qubit, !q.reg<?>)>
    q.apply %layer(%a, %any) : !q.gate<(!q.qubit, !q.reg<?>)>
    q.barrier %a, %both : !q.qubit, !q.reg<?>
    %bit = q.measure %a
    q.measure_all %r into %c : !q.reg<4>, memref<4xi1>
    %equal = q.bits_equal %c, 36893488147419103232 : memref<4xi1>
    scf.if %equal {
      q.reset %r : !q.reg<4>
    }
    q.free %a
    q.free %n : !q.reg<?>
    q.return %bit : i1
  }
  qs.circuit @values(%r: !qs.reg<4>, %c: memref<4xi1>, %i: index) -> !qs.reg<4> {
    %a = qs.alloc : !qs.qubit
    %rest, %b = qs.extract %r[%i] : !qs.reg<4>
    %g = q.gate "cx" : !q.gate<2>
    %a1, %b1 = qs.apply %g(%a, %b) : !q.gate<2>
    %a2, %b2 = qs.barrier %a1, %b1
    %a3, %bit = qs.measure %a2
    qs.free %a3
    %r1 = qs.combine %rest[%i], %b2 : !qs.reg<4>
    %even, %odd = qs.extract %r1[1, 2, 2] : !qs.reg<4>, !qs.reg<2>
    %odd1 = qs.reset %odd : !qs.reg<2>
    %r2 = qs.combine %even[1, 2, 2], %odd1 : !qs.reg<4>, !qs.reg<2>
    %lower, %upper = qs.split %r2[%i] : !qs.reg<4> -> !qs.reg<?>, !qs.reg<?>
    %lower1, %n = qs.size %lower : !qs.reg<?>
    %r3 = qs.concat %lower1, %upper : (!qs.reg<?>, !qs.reg<?>) -> !qs.reg<?>
    %r4 = qs.cast %r3 : !qs.reg<?> to !qs.reg<4>
    %r5 = qs.measure_all %r4 into %c : !qs.reg<4>, memref<4xi1>
    %r6 = qs.call @values(%r5, %c, %n) : (!qs.reg<4>, memref<4xi1>, index) -> !qs.reg<4>
    qs.return %r6 : !qs.reg<4>
  }
  q.circuit @gates(%a: !q.qubit, %b: !q.qubit, %c: !q.qubit, %d: !q.qubit, %e: !q.qubit) {
    q.gphase(0.1)
    q.id %a
    q.x %a
    q.y %a
    q.z %a
    q.s %a
    q.sdg %a
    q.t %a
    q.tdg %a
    q.h %a
    q.sx %a
    q.sxdg %a
    q.rx(0.1) %a
    q.ry(0.1) %a
    q.rz(0.1) %a
    q.p(0.1) %a
    q.u1(0.1) %a
    q.u2(0.1, 0.2) %a
    q.u(0.1, 0.2, 0.3) %a
    q.u3(0.1, 0.2, 0.3) %a
    q.r(0.1, 0.2) %a
    q.cx %a, %b
    q.cy %a, %b
    q.cz %a, %b
    q.ch %a, %b
    q.csx %a, %b
    q.swap %a, %b
    q.iswap %a, %b
    q.ecr %a, %b
    q.crx(0.1) %a, %b
    q.cry(0.1) %a, %b
    q.crz(0.1) %a, %b
    q.cp(0.1) %a, %b
    q.cu1(0.1) %a, %b
    q.cu3(0.1, 0.2, 0.3) %a, %b
    q.cu(0.1, 0.2, 0.3, 0.4) %a, %b
    q.rxx(0.1) %a, %b
    q.ryy(0.1) %a, %b
    q.rzz(0.1) %a, %b
    q.rzx(0.1) %a, %b
    q.ccx %a, %b, %c
    q.ccz %a, %b, %c
    q.cswap %a, %b, %c
    q.rccx %a, %b, %c
    q.rc3x %a, %b, %c, %d
    q.c3x %a, %b, %c, %d
    q.c3sqrtx %a, %b, %c, %d
    q.c4x %a, %b, %c, %d, %e
    q.return
  }
  qs.circuit @value_gates(%a0: !qs.qubit, %b0: !qs.qubit, %c0: !qs.qubit, %d0: !qs.qubit, %e0: !qs.qubit) -> (!qs.qubit, !qs.qubit, !qs.qubit, !qs.qubit, !qs.qubit) {
    qs.gphase(0.1)
    %a1 = qs.id %a0
    %a2 = qs.x %a1
    %a3 = qs.y %a2
    %a4 = qs.z %a3
    %a5 = qs.s %a4
    %a6 = qs.sdg %a5
    %a7 = qs.t %a6
    %a8 = qs.tdg %a7
    %a9 = qs.h %a8
    %a10 = qs.sx %a9
    %a11 = qs.sxdg %a10
    %a12 = qs.rx(0.1) %a11
    %a13 = qs.ry(0.1) %a12
    %a14 = qs.rz(0.1) %a13
    %a15 = qs.p(0.1) %a14
    %a16 = qs.u1(0.1) %a15
    %a17 = qs.u2(0.1, 0.2) %a16
    %a18 = qs.u(0.1, 0.2, 0.3) %a17
    %a19 = qs.u3(0.1, 0.2, 0.3) %a18
    %a20 = qs.r(0.1, 0.2) %a19
    %a21, %b1 = qs.cx %a20, %b0
    %a22, %b2 = qs.cy %a21, %b1
    %a23, %b3 = qs.cz %a22, %b2
    %a24, %b4 = qs.ch %a23, %b3
    %a25, %b5 = qs.csx %a24, %b4
    %a26, %b6 = qs.swap %a25, %b5
    %a27, %b7 = qs.iswap %a26, %b6
    %a28, %b8 = qs.ecr %a27, %b7
    %a29, %b9 = qs.crx(0.1) %a28, %b8
    %a30, %b10 = qs.cry(0.1) %a29, %b9
    %a31, %b11 = qs.crz(0.1) %a30, %b10
    %a32, %b12 = qs.cp(0.1) %a31, %b11
    %a33, %b13 = qs.cu1(0.1) %a32, %b12
    %a34, %b14 = qs.cu3(0.1, 0.2, 0.3) %a33, %b13
    %a35, %b15 = qs.cu(0.1, 0.2, 0.3, 0.4) %a34, %b14
    %a36, %b16 = qs.rxx(0.1) %a35, %b15
    %a37, %b17 = qs.ryy(0.1) %a36, %b16
    %a38, %b18 = qs.rzz(0.1) %a37, %b17
    %a39, %b19 = qs.rzx(0.1) %a38, %b18
    %a40, %b20, %c1 = qs.ccx %a39, %b19, %c0
    %a41, %b21, %c2 = qs.ccz %a40, %b20, %c1
    %a42, %b22, %c3 = qs.cswap %a41, %b21, %c2
    %a43, %b23, %c4 = qs.rccx %a42, %b22, %c3
    %a44, %b24, %c5, %d1 = qs.rc3x %a43, %b23, %c4, %d0
    %a45, %b25, %c6, %d2 = qs.c3x %a44, %b24, %c5, %d1
    %a46, %b26, %c7, %d3 = qs.c3sqrtx %a45, %b25, %c6, %d2
    %a47, %b27, %c8, %d4, %e1 = qs.c4x %a46, %b26, %c7, %d3, %e0
    qs.return %a47, %b27, %c8, %d4, %e1 : !qs.qubit, !qs.qubit, !qs.qubit, !qs.qubit, !qs.qubit
  }
}
