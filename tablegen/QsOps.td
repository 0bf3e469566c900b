// The operations of the qs dialect, other than the standard gates.

#ifndef QMLIR_QSOPS_TD
#define QMLIR_QSOPS_TD

include "SharedOps.td"

class Qs_Op<string mnemonic, list<Trait> traits = []>
    : QuantumOp<Qs_Dialect, mnemonic, traits>;

class Qs_RegisterOp<string mnemonic, list<Trait> traits = []>
    : Qs_Op<mnemonic, !listconcat([NoMemoryEffect], traits)> {
  let hasVerifier = 1;
}

//===----------------------------------------------------------------------===//
// Qubits and registers
//===----------------------------------------------------------------------===//

def Qs_AllocOp : AllocOp<Qs_Dialect, Qs_Quantum>;

def Qs_FreeOp : QubitListOp<Qs_Dialect, "free"> {
  let summary = "Discard a whole allocation";
  let arguments = (ins Qs_Quantum:$target);
}

def Qs_ExtractOp : Qs_RegisterOp<"extract", [
    IndexedOpInterface, AllTypesMatch<["reg", "rest"]>]> {
  let summary = "Take a qubit or a slice out of a register";
  let description = [{
    Leaves holes, so the other qubits keep their indices. To extract a qubit
    that is already out is an error. A slice has a start, a size and a step.

    ```mlir
    %rest, %qubit = qs.extract %r[%i] : !qs.reg<4>
    %even, %odd = qs.extract %r[1, 2, 2] : !qs.reg<4>, !qs.reg<2>
    ```
  }];
  let arguments = !con((ins Qs_Reg:$reg), IndexArguments);
  let results = (outs Qs_Reg:$rest, Qs_Quantum:$part);
  let assemblyFormat = IndexFormat # [{
    attr-dict `:` qualified(type($reg)) `` custom<PartType>(type($part))
  }];
}

def Qs_CombineOp : Qs_RegisterOp<"combine", [
    IndexedOpInterface, AllTypesMatch<["reg", "result"]>]> {
  let summary = "Put a qubit or a slice back where it was extracted";
  let description = [{
    ```mlir
    %whole = qs.combine %rest[%i], %qubit : !qs.reg<4>
    ```
  }];
  let arguments = !con((ins Qs_Reg:$reg, Qs_Quantum:$part), IndexArguments);
  let results = (outs Qs_Reg:$result);
  let assemblyFormat = IndexFormat # [{
    `,` $part attr-dict `:` qualified(type($reg)) `` custom<PartType>(type($part))
  }];
}

def Qs_SplitOp : Qs_RegisterOp<"split", [IndexedOpInterface]> {
  let summary = "Cut a register in two before an index";
  let description = [{
    ```mlir
    %lower, %upper = qs.split %r[1] : !qs.reg<4> -> !qs.reg<1>, !qs.reg<3>
    ```
  }];
  let arguments = !con((ins Qs_Reg:$reg), IndexArguments);
  let results = (outs Qs_Reg:$lower, Qs_Reg:$upper);
  let assemblyFormat = IndexFormat # [{
    attr-dict `:` qualified(type($reg)) `->` qualified(type($lower)) `,`
    qualified(type($upper))
  }];
}

def Qs_ConcatOp : Qs_RegisterOp<"concat"> {
  let summary = "Join two registers";
  let description = "The qubits of `lower` come first.";
  let arguments = (ins Qs_Reg:$lower, Qs_Reg:$upper);
  let results = (outs Qs_Reg:$result);
  let assemblyFormat = "operands attr-dict `:` functional-type(operands, results)";
}

def Qs_CastOp : Qs_RegisterOp<"cast"> {
  let summary = "Forget or assert the size of a register";
  let arguments = (ins Qs_Reg:$reg);
  let results = (outs Qs_Reg:$result);
  let assemblyFormat = [{
    $reg attr-dict `:` qualified(type($reg)) `to` qualified(type($result))
  }];
  let hasCanonicalizeMethod = 1;
}

def Qs_SizeOp : Qs_Op<"size", [
    NoMemoryEffect, ThreadsStates, AllTypesMatch<["reg", "result"]>]> {
  let summary = "The number of qubits in a register, holes included";
  let description = [{
    ```mlir
    %same, %n = qs.size %r : !qs.reg<?>
    ```
  }];
  let arguments = (ins Qs_Reg:$reg);
  let results = (outs Qs_Reg:$result, Index:$size);
  let assemblyFormat = "$reg attr-dict `:` qualified(type($reg))";
  let hasFolder = 1;
}

//===----------------------------------------------------------------------===//
// Measurement, reset and barrier
//===----------------------------------------------------------------------===//

def Qs_MeasureOp : Qs_Op<"measure", [ThreadsStates]> {
  let summary = "Measure a qubit in the Z basis";
  let description = [{
    ```mlir
    %after, %bit = qs.measure %qubit
    ```
  }];
  let arguments = (ins Qs_Qubit:$qubit);
  let results = (outs Qs_Qubit:$result, I1:$bit);
  let assemblyFormat = "$qubit attr-dict";
}

def Qs_MeasureAllOp : Qs_Op<"measure_all", [
    ThreadsStates, AllTypesMatch<["reg", "result"]>]> {
  let summary = "Measure a register into as many bits";
  let arguments = (ins Qs_Reg:$reg, Bits:$bits);
  let results = (outs Qs_Reg:$result);
  let assemblyFormat = [{
    $reg `into` $bits attr-dict `:` qualified(type($reg)) `,` type($bits)
  }];
  let hasVerifier = 1;
}

def Qs_ResetOp : QubitListOp<Qs_Dialect, "reset", [
    ThreadsStates, AllTypesMatch<["target", "result"]>]> {
  let summary = "Discard the state of a qubit or register and give it zeros";
  let arguments = (ins Qs_Quantum:$target);
  let results = (outs Qs_Quantum:$result);
}

def Qs_BarrierOp : QubitListOp<Qs_Dialect, "barrier", [ThreadsStates]> {
  let summary = "A fence that no gate on these qubits crosses";
  let arguments = (ins Variadic<Qs_Quantum>:$targets);
  let results = (outs Variadic<Qs_Quantum>:$outputs);
}

//===----------------------------------------------------------------------===//
// Circuits and gate values
//===----------------------------------------------------------------------===//

def Qs_CircuitOp : CircuitOp<Qs_Dialect> {
  let description = [{
    Its first results are the last states of its quantum arguments.

    ```mlir
    qs.circuit @bell(%a: !qs.qubit, %b: !qs.qubit) -> (!qs.qubit, !qs.qubit) {
      %0 = qs.h %a
      %1, %2 = qs.cx %0, %b
      qs.return %1, %2 : !qs.qubit, !qs.qubit
    }
    ```
  }];
}

def Qs_ReturnOp : ReturnOp<Qs_Dialect>;
def Qs_CallOp : CallOp<Qs_Dialect>;

def Qs_ApplyOp : Qs_Op<"apply", [ThreadsStates]> {
  let summary = "Apply a gate value";
  let description = [{
    ```mlir
    %0, %1 = qs.apply %g(%a, %b) : !q.gate<2>
    ```
  }];
  let arguments = (ins Q_Gate:$gate, Variadic<Qs_Quantum>:$targets);
  let results = (outs Variadic<Qs_Quantum>:$outputs);
  let hasCustomAssemblyFormat = 1;
  let hasVerifier = 1;
}

#endif // QMLIR_QSOPS_TD
