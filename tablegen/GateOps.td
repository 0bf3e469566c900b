// The operation of a standard gate, made from its entry in the gate table.

#ifndef QMLIR_GATEOPS_TD
#define QMLIR_GATEOPS_TD

include "Gates.td"
include "SharedOps.td"

class StandardGateOp<Dialect dialect, Type quantum, Gate gate, list<Trait> traits>
    : QubitListOp<dialect, gate.name, !listconcat([GateOpInterface], traits),
                  !size(gate.angles)> {
  list<string> qubitNames =
      !foreach(i, !range(gate.numQubits), !substr("abcde", i, 1));
  let summary = gate.summary;
  let description = "`" # gate.matrix # "`";
  let arguments = !con(!dag(ins, !listsplat(quantum, gate.numQubits), qubitNames),
                       !if(!empty(gate.angles), (ins), AngleArguments));
  let extraClassDeclaration = "static ::qmlir::GateKind getKind() { return "
      # "::qmlir::GateKind::" # !cast<string>(gate) # "; }";
}

#endif // QMLIR_GATEOPS_TD
