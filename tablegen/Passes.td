// The conversions, and the passes of lib/Transforms.

#ifndef QMLIR_PASSES_TD
#define QMLIR_PASSES_TD

include "QuantumPass.td"

//===----------------------------------------------------------------------===//
// Conversions
//===----------------------------------------------------------------------===//

def ConvertMemToVal : QuantumPass<"convert-mem-to-val"> {
  let summary = "Convert the q dialect to the qs dialect";
  let description = [{
    Keeps the latest state of each allocation and argument, and threads the
    states that a branch, loop, block or call touches through it. A register of
    constant size that is only indexed by constants becomes single qubits. From
    any other, each operation extracts its qubits and combines them back, which
    `register-dataflow` then tidies.

    ```mlir
    %b = q.index %r[%i] : !q.reg<?>
    q.cx %a, %b
    ```

    becomes

    ```mlir
    %rest, %b = qs.extract %r[%i] : !qs.reg<?>
    %a1, %b1 = qs.cx %a, %b
    %r1 = qs.combine %rest[%i], %b1 : !qs.reg<?>
    ```

    A reference that control flow chooses among different qubits is refused:
    choose an index instead.
  }];
}

def ConvertValToMem : QuantumPass<"convert-val-to-mem"> {
  let summary = "Convert the qs dialect to the q dialect";
  let description = [{
    Qubits keep their places, so each state is replaced by the reference that it
    descends from, and the results and arguments that carried states are
    dropped.
  }];
}

//===----------------------------------------------------------------------===//
// Expansion
//===----------------------------------------------------------------------===//

class ExpansionPass<string argument> : QuantumPass<argument> {
  let options = [
    Option<"maxOperations", "max-operations", "uint64_t",
           "::qmlir::limits().operations",
           "The most operations that the pass may create">
  ];
}

def InlineCircuits : ExpansionPass<"inline-circuits"> {
  let summary = "Inline circuits and fold their constant arguments";
  let description = [{
    Inlines in one walk, folding as it goes, and erases the private circuits
    that nothing calls any more. A circuit stays a call if it is recursive, is
    marked `no_inline`, has several blocks, or has affine operations and is
    called from inside a region.
  }];
}

def UnrollLoops : ExpansionPass<"unroll-loops"> {
  let summary = "Fully unroll the loops that have constant bounds";
  let description = [{
    Unrolls `scf.for` and `affine.for` from the outside in, folding as it goes,
    so inner bounds and conditions may depend on outer loop variables. A
    `scf.while` is unrolled if constants decide its condition every time.
  }];
}

def Flatten : ExpansionPass<"flatten"> {
  let summary = "Inline and unroll together";
  let description = [{
    Does the work of `inline-circuits` and `unroll-loops` in one walk, so that
    each feeds the other constants. It inlines `no_inline` circuits too, and
    recursive ones that constant arguments bring to an end.

    With `keep-loops`, a loop is unrolled only if its variable or a value that it
    carries reaches the index of a qubit or of a memref, or if it calls a
    recursive circuit.
  }];
  let options = [
    Option<"keepLoops", "keep-loops", "bool", "false",
           "Unroll only the loops that stand in the way of constant indices">,
    Option<"maxOperations", "max-operations", "uint64_t",
           "::qmlir::limits().operations",
           "The most operations that the pass may create">
  ];
}

def ExpandBroadcasts : QuantumPass<"expand-broadcasts"> {
  let summary = "Spell out operations on whole registers, in the q dialect";
  let description = [{
    A gate, reset or measurement on registers of constant size becomes one for
    each index, and a barrier lists the qubits of such registers.
  }];
  let options = [
    Option<"loops", "loops", "bool", "false",
           "Also make a loop of each operation on registers of run-time size">,
    Option<"maxOperations", "max-operations", "uint64_t",
           "::qmlir::limits().operations",
           "The most operations that the pass may create">
  ];
}

//===----------------------------------------------------------------------===//
// Optimization of the qs dialect
//===----------------------------------------------------------------------===//

def RegisterDataflow : QuantumPass<"register-dataflow"> {
  let summary = "Keep qubits out of their register between gates";
  let description = [{
    Removes a `qs.combine` together with a later `qs.extract` of the same index,
    if every extraction between them is of another index. The gates on that
    qubit then meet in the def-use graph. Indices are compared as linear forms,
    with the bounds of enclosing loops; two that cannot be told apart may alias.
    A qubit that goes back untouched is not taken out at all. After QIRO,
    section 5.2.1.
  }];
}

def Peephole : QuantumPass<"peephole"> {
  let summary = "Apply local gate identities";
  let description = [{
    Applies the patterns of `tablegen/Peepholes.td` in one walk: self-inverse
    and adjoint pairs, Pauli products, Hadamard conjugations, products of S and
    T, merging of rotations with constant or run-time angles, and diagonal gates
    before a measurement. `canonicalize` applies the same patterns.
  }];
}

defvar Tolerance = Option<"tolerance", "tolerance", "double", "1e-12",
    "The process infidelity that one rewrite may introduce, outside loops and callees">;
defvar BasisList = ListOption<"basis", "basis", "std::string",
    "The gates to use, or clifford+t; by default, any standard gate">;

class FlatPass<string argument> : QuantumPass<argument> {
  let options = [BasisList, Tolerance];
}

def CancelGates : FlatPass<"cancel-gates"> {
  let summary = "Cancel and merge gates through those that they commute with";
  let description = [{
    Two gates commute if, on each qubit that they share, they commute with the
    same Pauli operator. Through such gates, and up to the symmetry of their
    operands, inverse pairs cancel and rotations about one axis merge.
    Identities go, and so do diagonal gates that can reach a measurement.
  }];
  let options = [Tolerance];
}

def FuseGates : FlatPass<"fuse-gates"> {
  let summary = "Fuse runs of one-qubit gates";
  let description = [{
    Replaces each run by the fewest gates of the basis, or by the fewest T gates
    in a basis without angles. A run that is already as short stays as it is.
  }];
}

def LowerToBasis : FlatPass<"lower-to-basis"> {
  let summary = "Rewrite each gate in a basis";
  let description = [{
    Follows the gate table's definitions that lead to the fewest entangling
    gates, with constant or run-time angles. A gate that the basis cannot express
    is an error, and so is a call to an opaque circuit that it does not list.
  }];
}

def FoldPhases : FlatPass<"fold-phases"> {
  let summary = "Merge the phase gates that act on the same parity";
  let description = [{
    Follows the parity that each qubit holds through CX and X gates, and sums the
    rotations on each, by any angle and at any distance, in linear time. A phase
    on a parity that is measured goes altogether.
  }];
}

def MergeRotations : FlatPass<"merge-rotations"> {
  let summary = "Merge Pauli rotations across Clifford gates";
  let description = [{
    Sees each rotation as one about a Pauli operator, and merges two about the
    same operator if all rotations between them commute with it.
  }];
}

def ResynthesizeCnots : FlatPass<"resynthesize-cnots"> {
  let summary = "Resynthesize CX and phase gates with fewer CX gates";
  let description = [{
    Replaces windows of three qubits from a table of optimal circuits. Before
    that, it moves phases to the window where they cost least, picks for each
    Toffoli gate the decomposition that cancels against its neighbours, and turns
    pairs of them into relative-phase ones where that is exact.
  }];
}

def ResynthesizeCliffords : FlatPass<"resynthesize-cliffords"> {
  let summary = "Resynthesize Clifford gates on three qubits with the fewest CX";
}

def ResynthesizePairs : FlatPass<"resynthesize-pairs"> {
  let summary = "Resynthesize runs of gates on two qubits (KAK)";
  let description = [{
    Replaces a run by one with the fewest CX gates, if that has fewer two-qubit
    gates. Each replacement is multiplied out and compared before it is made.
  }];
}

def SlideGates : FlatPass<"slide-gates"> {
  let summary = "Save one-qubit gates around entangling ones";
  let description = [{
    Turns CX gates around where that cancels Hadamard gates, and splits a run of
    one-qubit gates into rotations that slide through its neighbours into other
    runs.
  }];
}

def ReduceTCount : FlatPass<"reduce-t-count"> {
  let summary = "Spend CX gates to save T gates (TODD)";
  let description = [{
    Gathers the T gates that commute, whatever Hadamard gates lie between them,
    and looks for fewer that are equal up to Clifford gates. It takes no extra
    qubits, and stops after a fixed amount of work.
  }];
}

def PropagateStates : FlatPass<"propagate-states"> {
  let summary = "Simplify gates on qubits in known states";
  let description = [{
    A qubit is known from its allocation or reset until it is entangled or
    leaves its block. Gates that cannot act go, controls that are sure to hold
    go, and a gate on its eigenstate becomes a phase.
  }];
  let options = [
    Option<"assumeZero", "assume-zero", "bool", "false",
           "Take the entry circuit's qubits to start at zero">
  ];
}

def DropUnmeasured : FlatPass<"drop-unmeasured"> {
  let summary = "Remove the gates that no measurement can see";
  let description = [{
    Takes the entry circuit's qubits to be discarded at its end, and works back
    from there through its top level.
  }];
  let options = [];
}

def DropIdleQubits : QuantumPass<"drop-idle-qubits"> {
  let summary = "Remove the registers that nothing acts on, in the q dialect";
  let description = [{
    Removes such allocations, and such arguments of the entry circuit. A barrier
    does not count as acting. Other qubits keep their registers and indices.
  }];
}

def RewriteFlat : FlatPass<"rewrite-flat"> {
  let summary = "Run several flat algorithms on one copy of each block";
  let description = [{
    Lifting a block into the flat layer and writing it back costs more than most
    algorithms do, so a pipeline runs them together. The steps `level-1`,
    `level-2` and `level-3` are the flat part of each optimization level. The
    passes above are the steps `cancel`, `fuse`, `lower`, `fold`, `merge`,
    `cnots`, `cliffords`, `pairs`, `slide`, `todd`, `propagate` and `drop-dead`.
    The step `approximate` puts in the `approximations`.
  }];
  let options = [
    ListOption<"steps", "steps", "std::string", "The algorithms, in order">,
    BasisList, Tolerance,
    Option<"threads", "threads", "unsigned", "0",
           "The most threads to use; by default, one for each core">,
    Option<"keepRotations", "keep-rotations", "bool", "false",
           "Leave what a discrete basis lacks as `p` gates">,
    ListOption<"approximations", "approximations", "std::string",
               "Entries ANGLE:WORD, with the gates for `p(ANGLE)` in time order as letters H, S, T and X">
  ];
}

#endif // QMLIR_PASSES_TD
