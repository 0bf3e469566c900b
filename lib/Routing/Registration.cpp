#include "Passes.h"
#include "RoutingCost.h"

#include "qmlir/Registration.h"

namespace qmlir {

#define GEN_PASS_REGISTRATION
#include "qmlir/RoutingPasses.h.inc"

void registerRouting() {
  registerRoutingPasses();
  registerExporter("routing-cost", writeRoutingCost);
}

} // namespace qmlir
