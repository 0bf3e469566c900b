// The passes that count resources.

#ifndef QMLIR_COUNTINGPASSES_TD
#define QMLIR_COUNTINGPASSES_TD

include "QuantumPass.td"

#endif // QMLIR_COUNTINGPASSES_TD
