#include "qmlir/Circuit/GateTable.h"

#include <cmath>

namespace qmlir {

// NOLINTNEXTLINE(readability-identifier-naming): the table's name for it.
static constexpr Complex I(0, 1);

TargetMatrix targetMatrix(GateKind kind, const double *angles) {
  switch (kind) {
#include "qmlir/Circuit/GateMatrices.inc"
  default:
    return {};
  }
}

const std::array<GateKind, numGateKinds> &allGateKinds() {
  static constexpr std::array<GateKind, numGateKinds> kinds = {
#define QMLIR_GATE(ID) GateKind::ID,
#include "qmlir/Circuit/GateKinds.inc"
#undef QMLIR_GATE
  };
  return kinds;
}

std::optional<GateKind> gateNamed(std::string_view name) {
  for (GateKind kind : allGateKinds())
    if (info(kind).name == name)
      return kind;
  return std::nullopt;
}

std::optional<GateKind> controlledGate(GateKind kind, unsigned count) {
  if (kind == GateKind::GPhase)
    return count == 1 ? GateKind::P : controlledGate(GateKind::P, count - 1);
  if (std::optional<GateKind> base = info(kind).base) {
    count += info(kind).numControls;
    kind = *base;
  }
  for (GateKind candidate : allGateKinds())
    if (info(candidate).base == kind && info(candidate).numControls == count)
      return candidate;
  return std::nullopt;
}

double reduceAngle(double angle) {
  if (std::abs(angle) <= 8 * pi)
    return angle;
  // The C library reduces by the true pi, where fmod would use a rounded one.
  return 2 * std::atan2(std::sin(angle / 2), std::cos(angle / 2));
}

double evaluate(const AngleForm &form, const double *angles) {
  unsigned numTerms = form.constant != 0;
  for (double factor : form.factors)
    numTerms += factor != 0;
  double sum = form.constant;
  for (unsigned i = 0; i < maxGateAngles; ++i) {
    double factor = form.factors[i];
    if (factor == 0)
      continue;
    bool isPassedOn = numTerms == 1 && std::abs(factor) == 1;
    sum += factor * (isPassedOn ? angles[i] : reduceAngle(angles[i]));
  }
  return sum;
}

} // namespace qmlir
