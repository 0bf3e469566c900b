// The passes that optimize calls, loops and branches. They work on the q
// dialect, and convert the qs dialect there and back.

#ifndef QMLIR_STRUCTUREPASSES_TD
#define QMLIR_STRUCTUREPASSES_TD

include "QuantumPass.td"

defvar Growth = Option<"growth", "growth", "uint64_t", "10000",
    "The operations that inlining may add, beyond 16 for each that there is">;
defvar WithLoops = Option<"loopBoundary", "loop-boundary", "bool", "true",
    "Also do the work of `loop-boundary`">;
defvar RunTimeAngles = Option<"runTimeAngles", "run-time-angles", "bool", "true",
    "Allow the rotations of a loop to become one with a run-time angle">;
defvar SumFixedLoops = Option<"sumFixedLoops", "sum-fixed-loops", "bool", "true",
    "Allow a loop with constant bounds to sum its angles in a variable">;
defvar Fuse = Option<"fuse", "fuse", "bool", "false",
    "Fuse any two one-qubit gates across iterations, into a `u` gate">;

//===----------------------------------------------------------------------===//
// Calls
//===----------------------------------------------------------------------===//

def StripCirc : QuantumPass<"strip-circ"> {
  let summary = "Remove unused circuits";
  let description = [{
    Removes the private circuits that neither the entry circuit nor a public one
    reaches, also if they call each other. A circuit that is only named by
    `q.adjoint` or `q.controlled` stays while a gate value may need it.
  }];
}

def CircuitInline : QuantumPass<"circuit-inline"> {
  let summary = "Inline circuits within a budget";
  let description = [{
    A private circuit with one call is always worth inlining. Any other is
    inlined if it has at most 2,000 operations and its copies fit the budget,
    which goes to the innermost circuits first. So the result is linear in the
    size of the program, however deep its calls go. Unused circuits are removed.

    A circuit stays a call if it is recursive, has several blocks or is marked
    `no_inline`. Nothing is inlined into one that is marked `no_inline_target`.
  }];
  let options = [Growth];
}

def QuantumGateOpt : QuantumPass<"quantum-gate-opt"> {
  let summary = "Cancel and merge gates and circuits across control flow";
  let description = [{
    Cancels a gate against its inverse, and a circuit against its `q.adj` or the
    circuit that `q.adjoint` links it to. Merges rotations with any controls and
    with run-time angles. Partners meet through the gates, calls, loops and
    branches that they commute with, and run under equal conditions. Run-time
    indices are compared as linear forms, or else by how they are computed.

    If one of a pair of circuits or entangling gates has one more condition, the
    other is left to run when that condition fails. After QIRO, section 5.2.2.
  }];
  let options = [WithLoops, RunTimeAngles, SumFixedLoops, Fuse];
}

def InlineAndCancel : QuantumPass<"inline-and-cancel"> {
  let summary = "Inline in rounds, so that inverse circuits meet as calls";
  let description = [{
    Alternates `circuit-inline`, `simplify-classical` and `quantum-gate-opt`. A
    circuit whose inverse is known waits until the circuits that call it have
    been inlined, and it has had the chance to cancel.
  }];
  let options = [Growth, WithLoops, RunTimeAngles, SumFixedLoops];
}

def SimplifyClassical : QuantumPass<"simplify-classical"> {
  let summary = "Fold and merge the classical operations of circuits";
  let description = [{
    Does what `canonicalize` and `cse` do, but keeps each `scf.while` that may
    never end, even if it has no effects.
  }];
}

//===----------------------------------------------------------------------===//
// Loops and branches
//===----------------------------------------------------------------------===//

def LoopBoundary : QuantumPass<"loop-boundary"> {
  let summary = "Cancel and merge gates across the iterations of loops";
  let description = [{
    - A gate or call at the start of the body whose inverse is at the end moves
      before the loop, and the inverse after it.
    - A rotation at one end is added to a like one at the other end, and is made
      up for before and after the loop.
    - A rotation that commutes with the rest of the body becomes one rotation
      after the loop, by the sum of its angles. It runs only if one of them
      would have. A self-inverse gate runs once if the trip count is odd.

    ```mlir
    scf.for %i = %c0 to %n step %c1 {
      q.h %a
      q.cx %a, %b
      q.t %b
      q.h %a
    }
    ```

    becomes

    ```mlir
    q.h %a
    scf.for %i = %c0 to %n step %c1 {
      q.cx %a, %b
      q.t %b
    }
    q.h %a
    ```

    All are right for any trip count. Only a plain gate that cannot fail moves
    out unguarded; the rest runs if the loop does. After QIRO, section 5.2.3,
    and isQ, section V-C.
  }];
  let options = [RunTimeAngles, SumFixedLoops, Fuse];
}

def BranchBoundary : QuantumPass<"branch-boundary"> {
  let summary = "Hoist and sink the gates that all arms of a branch share";
  let description = [{
    A gate or call that can reach the start of every arm of an `scf.if` or
    `scf.index_switch` moves before it, and one that can reach their ends moves
    after it. After QSSA, section 4.2.
  }];
}

def VersionIndices : QuantumPass<"version-indices"> {
  let summary = "Skip the gates that cancel when two indices are equal";
  let description = [{
    `h r[a]; h r[b]` becomes `if (a != b) { h r[a]; h r[b] }`. A pair stays if
    one of its gates can fuse with a neighbour, or if an index changes with the
    loop around it. After isQ, example IV.2.
  }];
}

def FoldRegionPhases : QuantumPass<"fold-region-phases"> {
  let summary = "Merge phase gates across loops, branches and calls";
  let description = [{
    Finds the parities that a loop or branch leaves unchanged, such as that of
    two qubits which it swaps, and merges the constant phases on each before and
    after it. A phase on a parity that is constant, measured or reset goes.
  }];
}

def ReuseQubits : QuantumPass<"reuse-qubits"> {
  let summary = "Use measured qubits as ancillas";
  let description = [{
    Replaces the allocation of one qubit by a qubit that holds the outcome of a
    measurement and is not used meanwhile. That qubit is cleared first, and
    afterwards reset and set to the outcome again. After isQ, section V-D.
  }];
  let options = [
    Option<"onlyRecursive", "only-recursive", "bool", "false",
           "Only in recursive circuits, where it saves a qubit at each level">
  ];
}

#endif // QMLIR_STRUCTUREPASSES_TD
