// The passes of tablegen/LoweringPasses.td.

#ifndef QMLIR_LIB_LOWERING_PASSES_H
#define QMLIR_LIB_LOWERING_PASSES_H

#include "qmlir/Passes.h"

namespace qmlir {

#define GEN_PASS_DECL
#include "qmlir/LoweringPasses.h.inc"

} // namespace qmlir

#endif // QMLIR_LIB_LOWERING_PASSES_H
