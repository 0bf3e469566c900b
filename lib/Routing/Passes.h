// The passes of tablegen/RoutingPasses.td.

#ifndef QMLIR_LIB_ROUTING_PASSES_H
#define QMLIR_LIB_ROUTING_PASSES_H

#include "qmlir/Passes.h"

namespace qmlir {

#define GEN_PASS_DECL
#include "qmlir/RoutingPasses.h.inc"

} // namespace qmlir

#endif // QMLIR_LIB_ROUTING_PASSES_H
