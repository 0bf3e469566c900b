// The two dialects, their types, and the interfaces and traits that they share.

#ifndef QMLIR_DIALECTS_TD
#define QMLIR_DIALECTS_TD

include "mlir/IR/AttrTypeBase.td"
include "mlir/IR/OpBase.td"

class QuantumDialect<string name_> : Dialect {
  let name = name_;
  let cppNamespace = "::qmlir::" # name_;
  let useDefaultTypePrinterParser = 1;
  let hasCanonicalizer = 1;
  let extraClassDeclaration = [{
    /// The name of each standard gate's operation, by GateKind.
    ::llvm::SmallVector<::mlir::OperationName, 0> gateNames;

  private:
    void registerOperations();
    void registerGates();

  public:
  }];
}

def Q_Dialect : QuantumDialect<"q"> {
  let summary = "Quantum programs with reference semantics";
  let description = [{
    A `!q.qubit` or `!q.reg` value refers to qubits, and gates act on them in
    place. Front ends generate this dialect and targets print it. Gate values
    and `q.bits_equal` are classical, and serve the `qs` dialect too.

    These attributes describe a program:

    - `q.version` on the module is the format version. It is 1 if absent.
    - `q.entry` marks the circuit that is the program. Without it, that is
      `@main` or the only public circuit. Its quantum arguments are unknown on
      entry and live at exit, and its `memref<Nxi1>` arguments are the
      classical registers.
    - `q.infidelity` on the module sums the process infidelities of the rewrites
      so far, and `q.distance` their square roots. The square of the latter
      bounds their joint effect.
    - `q.name` on an argument or result is its name in the source. Other
      classical arguments of the entry circuit are the program's inputs.
    - `q.physical` on an argument says that its indices are a device's own.
    - `q.initial_layout` and `q.final_layout` on a routed module list the
      physical qubit of each program qubit.
    - `q.adjoint` and `q.controlled` on a circuit name the circuits that are its
      inverse and its controlled form. The latter takes the control just before
      the first quantum argument.
    - `q.compute` and `q.uncompute` mark an operation and a later one in its
      block that undoes it. Controls skip both.
  }];
  let hasOperationAttrVerify = 1;
  let hasRegionArgAttrVerify = 1;
  let hasRegionResultAttrVerify = 1;
  let hasConstantMaterializer = 1;
  let dependentDialects = [
    "::mlir::arith::ArithDialect", "::mlir::cf::ControlFlowDialect"
  ];
}

def Qs_Dialect : QuantumDialect<"qs"> {
  let summary = "Quantum programs with value semantics";
  let description = [{
    A `!qs.qubit` or `!qs.reg` value is a state of some qubits. An operation
    consumes the states of its operands and gives their next states, in the
    same order, as its first results. So the circuit is the def-use graph.

    The verifier holds two rules:

    - No cloning: on every path a state is consumed at most once. A state that
      is dropped is discarded, as if by `qs.free`.
    - Qubits keep their places: a qubit goes back to the index that it came
      from, every branch and iteration yields the same qubits in the same
      order, and a circuit returns its arguments whole and in order. To
      exchange states, use `qs.swap`.
  }];
  let hasConstantMaterializer = 1;
  let dependentDialects = ["::qmlir::q::QDialect"];
}

//===----------------------------------------------------------------------===//
// Types
//===----------------------------------------------------------------------===//

class QubitType<Dialect dialect> : TypeDef<dialect, "Qubit"> {
  let mnemonic = "qubit";
}

class RegType<Dialect dialect> : TypeDef<dialect, "Reg"> {
  let mnemonic = "reg";
  let description = [{
    `reg<4>` has four qubits. The size of `reg<?>` is known at run time.
  }];
  let parameters = (ins "int64_t":$size);
  let assemblyFormat = "`<` custom<Size>($size) `>`";
}

def Q_Qubit : QubitType<Q_Dialect> { let summary = "reference to a qubit"; }
def Q_Reg : RegType<Q_Dialect> { let summary = "reference to a register"; }
def Qs_Qubit : QubitType<Qs_Dialect> { let summary = "state of a qubit"; }
def Qs_Reg : RegType<Qs_Dialect> { let summary = "state of a register"; }

def Q_Quantum : AnyTypeOf<[Q_Qubit, Q_Reg]>;
def Qs_Quantum : AnyTypeOf<[Qs_Qubit, Qs_Reg]>;

def Q_Gate : TypeDef<Q_Dialect, "Gate"> {
  let mnemonic = "gate";
  let summary = "gate value";
  let description = [{
    A unitary that has its classical arguments and waits for its qubits.
    `!q.gate<2>` acts on two single qubits, and
    `!q.gate<(!q.qubit, !q.reg<?>)>` on a qubit and a register.
  }];
  let parameters = (ins ArrayRefParameter<"::mlir::Type">:$inputs);
  let hasCustomAssemblyFormat = 1;
  let genVerifyDecl = 1;
}

def Bits : MemRefRankOf<[I1], [1]>;

//===----------------------------------------------------------------------===//
// Traits and interfaces
//===----------------------------------------------------------------------===//

class QuantumTrait<string name> : NativeOpTrait<name> {
  let cppNamespace = "::qmlir";
}

def IsCircuit : QuantumTrait<"IsCircuit">;
def InCircuit : QuantumTrait<"InCircuit">;
def IsView : QuantumTrait<"IsView">;
def ThreadsStates : QuantumTrait<"ThreadsStates">;

def GateOpInterface : OpInterface<"GateOp"> {
  let cppNamespace = "::qmlir";
  let description = "A standard gate of either dialect.";
  let methods = [
    InterfaceMethod<"The entry in the gate table.", "::qmlir::GateKind",
                    "getKind">,
    InterfaceMethod<"The constant angles, with NaN for each run-time one.",
                    "::mlir::DenseF64ArrayAttr", "getAnglesAttr", (ins), "",
                    "return {};">,
    InterfaceMethod<"", "void", "setAnglesAttr",
                    (ins "::mlir::DenseF64ArrayAttr":$attr), "", "return;">,
  ];
  let extraClassDeclaration = [{
    ::mlir::OperandRange getQubits() {
      return getOperation()->getOperands().take_front(info(getKind()).numQubits);
    }
  }];
  let verify = "return ::qmlir::verifyGate($_op);";
}

def IndexedOpInterface : OpInterface<"IndexedOp"> {
  let cppNamespace = "::qmlir";
  let description = [{
    An operation that picks from its first operand, a register, by one index or
    by a start, a size and a step. Each is a constant or an SSA value.
  }];
  let methods = [
    InterfaceMethod<"", "::llvm::ArrayRef<int64_t>", "getStaticIndices">,
    InterfaceMethod<"", "void", "setStaticIndices",
                    (ins "::llvm::ArrayRef<int64_t>":$indices)>,
    InterfaceMethod<"", "::mlir::MutableOperandRange", "getIndicesMutable">,
  ];
  let extraClassDeclaration = [{
    ::llvm::SmallVector<::mlir::OpFoldResult, 3> getMixedIndices();
    void setMixedIndices(::llvm::ArrayRef<::mlir::OpFoldResult> indices);
  }];
}

defvar IndexArguments =
    (ins Variadic<Index>:$indices, DenseI64ArrayAttr:$static_indices);
defvar IndexFormat = "$reg `` custom<DynamicIndexList>($indices, $static_indices)";

defvar AngleArguments =
    (ins Variadic<F64>:$dynamic_angles, DenseF64ArrayAttr:$angles);

#endif // QMLIR_DIALECTS_TD
