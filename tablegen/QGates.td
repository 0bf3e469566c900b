// One operation of the q dialect for each entry of the gate table.

#ifndef QMLIR_QGATES_TD
#define QMLIR_QGATES_TD

include "GateOps.td"

foreach gate = !instances<Gate>() in
  def Q_#gate#Op : StandardGateOp<Q_Dialect, Q_Quantum, gate, []>;

#endif // QMLIR_QGATES_TD
