// The passes of tablegen/QirPasses.td.

#ifndef QMLIR_LIB_QIR_PASSES_H
#define QMLIR_LIB_QIR_PASSES_H

#include "qmlir/Passes.h"

namespace qmlir {

#define GEN_PASS_DECL
#include "qmlir/QirPasses.h.inc"

} // namespace qmlir

#endif // QMLIR_LIB_QIR_PASSES_H
