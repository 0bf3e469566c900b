// The passes that lower modified gates.

#ifndef QMLIR_LOWERINGPASSES_TD
#define QMLIR_LOWERINGPASSES_TD

include "QuantumPass.td"

#endif // QMLIR_LOWERINGPASSES_TD
