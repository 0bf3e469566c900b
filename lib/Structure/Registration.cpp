#include "Passes.h"

#include "qmlir/Registration.h"

namespace qmlir {

#define GEN_PASS_REGISTRATION
#include "qmlir/StructurePasses.h.inc"

void registerStructure() { registerStructurePasses(); }

} // namespace qmlir
