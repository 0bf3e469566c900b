#include "Passes.h"

#include "qmlir/Registration.h"

namespace qmlir {

#define GEN_PASS_REGISTRATION
#include "qmlir/LoweringPasses.h.inc"

void registerLowering() { registerLoweringPasses(); }

} // namespace qmlir
