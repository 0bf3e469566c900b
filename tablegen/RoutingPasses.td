// The passes that map a program onto a device.

#ifndef QMLIR_ROUTINGPASSES_TD
#define QMLIR_ROUTINGPASSES_TD

include "QuantumPass.td"

#endif // QMLIR_ROUTINGPASSES_TD
