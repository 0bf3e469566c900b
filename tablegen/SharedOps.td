// The shapes of the operations that both dialects have.

#ifndef QMLIR_SHAREDOPS_TD
#define QMLIR_SHAREDOPS_TD

include "Dialects.td"
include "mlir/IR/OpAsmInterface.td"
include "mlir/IR/SymbolInterfaces.td"
include "mlir/Interfaces/CallInterfaces.td"
include "mlir/Interfaces/ControlFlowInterfaces.td"
include "mlir/Interfaces/FunctionInterfaces.td"
include "mlir/Interfaces/InferTypeOpInterface.td"
include "mlir/Interfaces/SideEffectInterfaces.td"

// An operation without a declared effect has unknown ones, so no upstream pass
// merges, moves or deletes it.
class QuantumOp<Dialect dialect, string mnemonic, list<Trait> traits = []>
    : Op<dialect, mnemonic, !listconcat([InCircuit], traits)>;

// Written `name(angles) %a, %b`, with types only if an operand is a register.
class QubitListOp<Dialect dialect, string mnemonic, list<Trait> traits = [],
                  int numAngles = 0>
    : QuantumOp<dialect, mnemonic, traits> {
  defvar threads = !not(!empty(!filter(t, traits, !eq(t, ThreadsStates))));
  let hasCustomAssemblyFormat = 1;
  let extraClassDefinition = [{
    ::mlir::ParseResult $cppClass::parse(::mlir::OpAsmParser &parser,
                                         ::mlir::OperationState &state) {
      return parseQubitList(parser, state, }] # numAngles # ", "
        # !if(threads, "true", "false") # [{);
    }
    void $cppClass::print(::mlir::OpAsmPrinter &printer) {
      printQubitList(printer, *this);
    }
  }];
}

class AllocOp<Dialect dialect, Type quantum> : QuantumOp<dialect, "alloc"> {
  let summary = "Allocate a qubit or a register, in the zero state";
  let arguments = (ins Optional<Index>:$size);
  let results = (outs quantum:$result);
  let assemblyFormat = "(`(` $size^ `)`)? attr-dict `:` qualified(type($result))";
  let hasVerifier = 1;
}

class CircuitOp<Dialect dialect> : Op<dialect, "circuit", [
    AffineScope, AutomaticAllocationScope, FunctionOpInterface, IsCircuit,
    IsolatedFromAbove]> {
  let summary = "A function that may act on qubits";
  let arguments = (ins SymbolNameAttr:$sym_name,
                       TypeAttrOf<FunctionType>:$function_type,
                       OptionalAttr<StrAttr>:$sym_visibility,
                       OptionalAttr<DictArrayAttr>:$arg_attrs,
                       OptionalAttr<DictArrayAttr>:$res_attrs,
                       UnitAttr:$no_inline);
  let regions = (region AnyRegion:$body);
  let hasCustomAssemblyFormat = 1;
  let hasVerifier = 1;
  let hasRegionVerifier = 1;
  let extraClassDeclaration = [{
    ::mlir::Region *getCallableRegion() {
      return getBody().empty() ? nullptr : &getBody();
    }
    ::llvm::ArrayRef<::mlir::Type> getArgumentTypes() {
      return getFunctionType().getInputs();
    }
    ::llvm::ArrayRef<::mlir::Type> getResultTypes() {
      return getFunctionType().getResults();
    }
    bool isDeclaration() { return getBody().empty(); }
  }];
  let extraClassDefinition = [{
    ::mlir::ParseResult $cppClass::parse(::mlir::OpAsmParser &parser,
                                         ::mlir::OperationState &state) {
      return parseCircuit(parser, state);
    }
    void $cppClass::print(::mlir::OpAsmPrinter &printer) {
      printCircuit(printer, *this);
    }
    ::llvm::LogicalResult $cppClass::verify() { return verifySignature(*this); }
    ::llvm::LogicalResult $cppClass::verifyRegions() { return verifyQubitFlow(*this); }
  }];
}

class ReturnOp<Dialect dialect> : Op<dialect, "return", [
    HasParent<"CircuitOp">, Pure, ReturnLike, Terminator]> {
  let summary = "Leave a circuit";
  let arguments = (ins Variadic<AnyType>:$values);
  let assemblyFormat = "attr-dict ($values^ `:` type($values))?";
  let hasVerifier = 1;
  let extraClassDefinition = [{
    ::llvm::LogicalResult $cppClass::verify() { return verifyReturn(*this); }
  }];
}

class CallOp<Dialect dialect> : QuantumOp<dialect, "call", [
    CallOpInterface, DeclareOpInterfaceMethods<SymbolUserOpInterface>]> {
  let summary = "Call a circuit";
  let arguments = (ins FlatSymbolRefAttr:$callee, Variadic<AnyType>:$inputs,
                       OptionalAttr<DictArrayAttr>:$arg_attrs,
                       OptionalAttr<DictArrayAttr>:$res_attrs);
  let results = (outs Variadic<AnyType>:$outputs);
  let assemblyFormat = [{
    $callee `(` $inputs `)` attr-dict `:` functional-type($inputs, $outputs)
  }];
  let extraClassDeclaration = [{
    ::mlir::OperandRange getArgOperands() { return getInputs(); }
    ::mlir::MutableOperandRange getArgOperandsMutable() {
      return getInputsMutable();
    }
    ::mlir::CallInterfaceCallable getCallableForCallee() {
      return getCalleeAttr();
    }
    void setCalleeFromCallable(::mlir::CallInterfaceCallable callee) {
      setCalleeAttr(::llvm::cast<::mlir::FlatSymbolRefAttr>(
          ::llvm::cast<::mlir::SymbolRefAttr>(callee)));
    }
  }];
  let extraClassDefinition = [{
    ::llvm::LogicalResult
    $cppClass::verifySymbolUses(::mlir::SymbolTableCollection &symbols) {
      return verifyCall(*this, getCalleeAttr(), symbols);
    }
  }];
}

#endif // QMLIR_SHAREDOPS_TD
