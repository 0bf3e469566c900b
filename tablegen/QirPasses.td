// The passes that lead to QIR and machine code.

#ifndef QMLIR_QIRPASSES_TD
#define QMLIR_QIRPASSES_TD

include "QuantumPass.td"

#endif // QMLIR_QIRPASSES_TD
