// The passes of tablegen/CountingPasses.td.

#ifndef QMLIR_LIB_COUNTING_PASSES_H
#define QMLIR_LIB_COUNTING_PASSES_H

#include "qmlir/Passes.h"

namespace qmlir {

#define GEN_PASS_DECL
#include "qmlir/CountingPasses.h.inc"

} // namespace qmlir

#endif // QMLIR_LIB_COUNTING_PASSES_H
