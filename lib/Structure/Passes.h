// The passes of tablegen/StructurePasses.td.

#ifndef QMLIR_LIB_STRUCTURE_PASSES_H
#define QMLIR_LIB_STRUCTURE_PASSES_H

#include "qmlir/Passes.h"

namespace qmlir {

#define GEN_PASS_DECL
#include "qmlir/StructurePasses.h.inc"

} // namespace qmlir

#endif // QMLIR_LIB_STRUCTURE_PASSES_H
