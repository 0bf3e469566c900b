// The passes that optimize calls, loops and branches.

#ifndef QMLIR_STRUCTUREPASSES_TD
#define QMLIR_STRUCTUREPASSES_TD

include "QuantumPass.td"

#endif // QMLIR_STRUCTUREPASSES_TD
