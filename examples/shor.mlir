// Order finding for Shor's algorithm on 2n + 3 qubits, after Beauregard (2003),
// for an n-bit number N of up to 2048 bits and an `a` that is coprime to it.
//
//   qmlir run examples/shor.mlir --arg N=15 --arg a=7
//
// A shot prints the 2n bits of a number y, the lowest first. y / 4^n is close
// to a multiple of 1 / r, where r is the period of a^k modulo N.
//
// Nothing is optimized by hand: every addition has its own pair of Fourier
// transforms, and one rotation for each pair of a qubit and a set bit.

// Leaves the phase 2 pi b / 2^(k + 1) on qubit k.
q.circuit private @qft(%b: !q.reg<?>) attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %pi = arith.constant 3.141592653589793 : f64
  %size = q.size %b : !q.reg<?>
  %top = arith.subi %size, %c1 : index
  scf.for %i = %c0 to %size step %c1 {
    %k = arith.subi %top, %i : index
    %target = q.index %b[%k] : !q.reg<?>
    q.h %target
    scf.for %j = %c0 to %k step %c1 {
      %gap = arith.subi %j, %k : index
      %whole = arith.index_cast %gap : index to i64
      %exponent = arith.sitofp %whole : i64 to f64
      %scale = math.exp2 %exponent : f64
      %angle = arith.mulf %pi, %scale : f64
      %control = q.index %b[%j] : !q.reg<?>
      q.cp(%angle) %control, %target
    }
  }
  q.return
}

// b += c, modulo 2^size. The constant may be negative.
q.circuit private @add(%c: i4096, %b: !q.reg<?>) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %pi = arith.constant 3.141592653589793 : f64
  %size = q.size %b : !q.reg<?>
  q.call @qft(%b) {q.compute} : (!q.reg<?>) -> ()
  scf.for %k = %c0 to %size step %c1 {
    %target = q.index %b[%k] : !q.reg<?>
    %end = arith.addi %k, %c1 : index
    scf.for %j = %c0 to %end step %c1 {
      %position = arith.index_castui %j : index to i4096
      %shifted = arith.shrui %c, %position : i4096
      %bit = arith.trunci %shifted : i4096 to i1
      scf.if %bit {
        %gap = arith.subi %j, %k : index
        %whole = arith.index_cast %gap : index to i64
        %exponent = arith.sitofp %whole : i64 to f64
        %scale = math.exp2 %exponent : f64
        %angle = arith.mulf %pi, %scale : f64
        q.p(%angle) %target
      }
    }
  }
  %qft = q.circuit_gate @qft() : () -> !q.gate<(!q.reg<?>)>
  %inverse = q.adj %qft : !q.gate<(!q.reg<?>)>
  q.apply %inverse(%b) {q.uncompute} : !q.gate<(!q.reg<?>)>
  q.return
}

// b = (b + c) mod N if both controls are set. The top qubit of b and the flag
// start and end at zero.
q.circuit private @add_modulo(%c: i4096, %N: i4096, %first: !q.qubit, %second: !q.qubit,
                              %b: !q.reg<?>, %flag: !q.qubit) {
  %c1 = arith.constant 1 : index
  %zero = arith.constant 0 : i4096
  %size = q.size %b : !q.reg<?>
  %top = arith.subi %size, %c1 : index
  %sign = q.index %b[%top] : !q.reg<?>
  %minus_c = arith.subi %zero, %c : i4096
  %minus_N = arith.subi %zero, %N : i4096

  %add_c = q.circuit_gate @add(%c) : (i4096) -> !q.gate<(!q.reg<?>)>
  %sub_c = q.circuit_gate @add(%minus_c) : (i4096) -> !q.gate<(!q.reg<?>)>
  %add_N = q.circuit_gate @add(%N) : (i4096) -> !q.gate<(!q.reg<?>)>
  %cc_add_c = q.ctrl [1, 1] %add_c
      : !q.gate<(!q.reg<?>)> -> !q.gate<(!q.qubit, !q.qubit, !q.reg<?>)>
  %cc_sub_c = q.ctrl [1, 1] %sub_c
      : !q.gate<(!q.reg<?>)> -> !q.gate<(!q.qubit, !q.qubit, !q.reg<?>)>
  %c_add_N = q.ctrl [1] %add_N : !q.gate<(!q.reg<?>)> -> !q.gate<(!q.qubit, !q.reg<?>)>

  // Add c - N, and put N back if the sum is negative.
  q.apply %cc_add_c(%first, %second, %b) : !q.gate<(!q.qubit, !q.qubit, !q.reg<?>)>
  q.call @add(%minus_N, %b) : (i4096, !q.reg<?>) -> ()
  q.cx %sign, %flag
  q.apply %c_add_N(%flag, %b) : !q.gate<(!q.qubit, !q.reg<?>)>

  // The flag is set just when the result is at least c.
  q.apply %cc_sub_c(%first, %second, %b) : !q.gate<(!q.qubit, !q.qubit, !q.reg<?>)>
  q.x %sign
  q.cx %sign, %flag
  q.x %sign
  q.apply %cc_add_c(%first, %second, %b) : !q.gate<(!q.qubit, !q.qubit, !q.reg<?>)>
  q.return
}

// b = (b + c x) mod N if the control is set.
q.circuit private @add_product(%c: i4096, %N: i4096, %control: !q.qubit, %x: !q.reg<?>,
                               %b: !q.reg<?>, %flag: !q.qubit) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %n = q.size %x : !q.reg<?>
  %last = scf.for %i = %c0 to %n step %c1 iter_args(%term = %c) -> i4096 {
    %digit = q.index %x[%i] : !q.reg<?>
    q.call @add_modulo(%term, %N, %control, %digit, %b, %flag)
        : (i4096, i4096, !q.qubit, !q.qubit, !q.reg<?>, !q.qubit) -> ()
    %twice = arith.addi %term, %term : i4096
    %next = arith.remui %twice, %N : i4096
    scf.yield %next : i4096
  }
  q.return
}

// x = c x mod N if the control is set. b starts and ends at zero.
q.circuit private @multiply(%c: i4096, %c_inverse: i4096, %N: i4096, %control: !q.qubit,
                            %x: !q.reg<?>, %b: !q.reg<?>, %flag: !q.qubit) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %n = q.size %x : !q.reg<?>
  q.call @add_product(%c, %N, %control, %x, %b, %flag)
      : (i4096, i4096, !q.qubit, !q.reg<?>, !q.reg<?>, !q.qubit) -> ()
  scf.for %i = %c0 to %n step %c1 {
    %old = q.index %x[%i] : !q.reg<?>
    %new = q.index %b[%i] : !q.reg<?>
    q.cswap %control, %old, %new
  }
  %undo = arith.subi %N, %c_inverse : i4096
  q.call @add_product(%undo, %N, %control, %x, %b, %flag)
      : (i4096, i4096, !q.qubit, !q.reg<?>, !q.reg<?>, !q.qubit) -> ()
  q.return
}

// a^(2^k) mod N.
func.func private @square_repeatedly(%a: i4096, %k: index, %N: i4096) -> i4096 {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %base = arith.remui %a, %N : i4096
  %result = scf.for %i = %c0 to %k step %c1 iter_args(%power = %base) -> i4096 {
    %square = arith.muli %power, %power : i4096
    %next = arith.remui %square, %N : i4096
    scf.yield %next : i4096
  }
  return %result : i4096
}

// The inverse of a modulo N, by Euclid's algorithm. Throughout, r = s a mod N.
func.func private @invert(%a: i4096, %N: i4096) -> i4096 {
  %zero = arith.constant 0 : i4096
  %one = arith.constant 1 : i4096
  %end:4 = scf.while (%r0 = %N, %r1 = %a, %s0 = %zero, %s1 = %one)
      : (i4096, i4096, i4096, i4096) -> (i4096, i4096, i4096, i4096) {
    %more = arith.cmpi ne, %r1, %zero : i4096
    scf.condition(%more) %r0, %r1, %s0, %s1 : i4096, i4096, i4096, i4096
  } do {
  ^bb0(%r0: i4096, %r1: i4096, %s0: i4096, %s1: i4096):
    %quotient = arith.divui %r0, %r1 : i4096
    %r2 = arith.remui %r0, %r1 : i4096
    %product = arith.muli %quotient, %s1 : i4096
    %s2 = arith.subi %s0, %product : i4096
    scf.yield %r1, %r2, %s1, %s2 : i4096, i4096, i4096, i4096
  }
  %positive = arith.addi %end#2, %N : i4096
  %inverse = arith.remui %positive, %N : i4096
  return %inverse : i4096
}

// Phase estimation with one control qubit, which is measured and used again.
q.circuit @main(%N: i4096 {q.name = "N"}, %a: i4096 {q.name = "a"}) attributes {q.entry} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %zero = arith.constant 0 : i4096
  %width = arith.constant 4096 : index
  %minus_pi = arith.constant -3.141592653589793 : f64
  %leading = math.ctlz %N : i4096
  %unused = arith.index_castui %leading : i4096 to index
  %n = arith.subi %width, %unused : index
  %wider = arith.addi %n, %c1 : index
  %rounds = arith.addi %n, %n : index
  %last = arith.subi %rounds, %c1 : index
  %a_inverse = func.call @invert(%a, %N) : (i4096, i4096) -> i4096

  %x = q.alloc(%n) : !q.reg<?>
  %b = q.alloc(%wider) : !q.reg<?>
  %flag = q.alloc : !q.qubit
  %control = q.alloc : !q.qubit
  %lowest = q.index %x[0] : !q.reg<?>
  q.x %lowest

  %y = scf.for %i = %c0 to %rounds step %c1 iter_args(%seen = %zero) -> i4096 {
    %k = arith.subi %last, %i : index
    %c = func.call @square_repeatedly(%a, %k, %N) : (i4096, index, i4096) -> i4096
    %c_inverse = func.call @square_repeatedly(%a_inverse, %k, %N)
        : (i4096, index, i4096) -> i4096
    q.h %control
    q.call @multiply(%c, %c_inverse, %N, %control, %x, %b, %flag)
        : (i4096, i4096, i4096, !q.qubit, !q.reg<?>, !q.reg<?>, !q.qubit) -> ()

    // Take out the phase that the earlier bits account for.
    scf.for %j = %c0 to %i step %c1 {
      %position = arith.index_castui %j : index to i4096
      %shifted = arith.shrui %seen, %position : i4096
      %earlier = arith.trunci %shifted : i4096 to i1
      scf.if %earlier {
        %gap = arith.subi %j, %i : index
        %whole = arith.index_cast %gap : index to i64
        %exponent = arith.sitofp %whole : i64 to f64
        %scale = math.exp2 %exponent : f64
        %angle = arith.mulf %minus_pi, %scale : f64
        q.p(%angle) %control
      }
    }
    q.h %control
    %bit = q.measure %control
    q.print %bit : i1
    scf.if %bit {
      q.x %control
    }

    %wide = arith.extui %bit : i1 to i4096
    %place = arith.index_castui %i : index to i4096
    %digit = arith.shli %wide, %place : i4096
    %next = arith.ori %seen, %digit : i4096
    scf.yield %next : i4096
  }
  q.return
}
