// One operation of the qs dialect for each entry of the gate table. A global
// phase has no results, so only an effect keeps it alive.

#ifndef QMLIR_QSGATES_TD
#define QMLIR_QSGATES_TD

include "GateOps.td"

foreach gate = !instances<Gate>() in
  def Qs_#gate#Op : StandardGateOp<Qs_Dialect, Qs_Quantum, gate,
      !if(gate.numQubits, [ThreadsStates, NoMemoryEffect], []<Trait>)> {
    let results = !dag(outs, !listsplat(Qs_Quantum, gate.numQubits),
                       !foreach(name, qubitNames, name # "_out"));
  }

#endif // QMLIR_QSGATES_TD
