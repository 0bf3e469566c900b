// The entries of the gate table. Their initializer runs once and is slow to
// optimize, so it has a file of its own.

#include "qmlir/Circuit/GateTable.h"

namespace qmlir {

static GateInfo nonGate(uint8_t numQubits, std::string_view name) {
  GateInfo entry{};
  entry.numQubits = numQubits;
  entry.axes.fill(Axis::None);
  entry.name = name;
  return entry;
}

const std::array<GateInfo, numGateKinds + 3> gateTable = {{
#include "qmlir/Circuit/GateEntries.inc"
    nonGate(1, "fence"),
    nonGate(1, "measure"),
    nonGate(0, "removed"),
}};

} // namespace qmlir
