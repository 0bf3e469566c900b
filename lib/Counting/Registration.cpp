#include "Passes.h"

#include "qmlir/Registration.h"

namespace qmlir {

#define GEN_PASS_REGISTRATION
#include "qmlir/CountingPasses.h.inc"

void registerCounting() {
  registerCountingPasses();
  registerExporter("count-plan", writePlan);
}

} // namespace qmlir
