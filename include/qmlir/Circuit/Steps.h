// The algorithms of the flat layer by name, so that a pipeline can list them.

#ifndef QMLIR_CIRCUIT_STEPS_H
#define QMLIR_CIRCUIT_STEPS_H

#include "qmlir/Circuit/Decomposition.h"

namespace qmlir {

/// What the algorithms know of the basis. It has caches, so each thread needs
/// its own.
struct Target {
  explicit Target(const Basis &basis)
      : synthesizer(basis), decomposer(synthesizer) {}

  const Basis &basis() const { return synthesizer.getBasis(); }

  OneQubitSynthesizer synthesizer;
  Decomposer decomposer;
};

/// Returns whether it changed the circuit.
using FlatStep = bool (*)(Circuit &, Target &, double tolerance);

/// Null if there is no such step.
FlatStep stepNamed(std::string_view name);

/// Runs `steps` in order, and returns whether any changed the circuit. A step
/// is skipped if nothing has changed since it last ran.
bool runSteps(const std::vector<FlatStep> &steps, Circuit &circuit,
              Target &target, double tolerance);

} // namespace qmlir

#endif // QMLIR_CIRCUIT_STEPS_H
