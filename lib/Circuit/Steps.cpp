#include "qmlir/Circuit/Steps.h"

#include "qmlir/Circuit/Cancellation.h"
#include "qmlir/Circuit/Fusion.h"

#include <algorithm>

namespace qmlir {

FlatStep stepNamed(std::string_view name) {
  if (name == "cancel")
    return [](Circuit &circuit, Target &, double tolerance) {
      return cancelGates(circuit, tolerance);
    };
  if (name == "decompose")
    return [](Circuit &circuit, Target &target, double) {
      return target.decomposer.run(circuit);
    };
  if (name == "fuse")
    return [](Circuit &circuit, Target &target, double tolerance) {
      return fuseOneQubitGates(circuit, target.synthesizer, tolerance);
    };
  if (name == "lower")
    return [](Circuit &circuit, Target &target, double tolerance) {
      return lowerOneQubitGates(circuit, target.synthesizer, tolerance);
    };
  return nullptr;
}

bool runSteps(const std::vector<FlatStep> &steps, Circuit &circuit,
              Target &target, double tolerance) {
  bool changed = false;
  std::vector<FlatStep> settled;
  for (FlatStep step : steps) {
    if (std::find(settled.begin(), settled.end(), step) != settled.end())
      continue;
    if (step(circuit, target, tolerance)) {
      changed = true;
      settled.clear();
    }
    settled.push_back(step);
  }
  return changed;
}

} // namespace qmlir
