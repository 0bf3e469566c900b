#include "qmlir/Circuit/OneQubit.h"

#include <cmath>

namespace qmlir {

static OneQubit fromTable(GateKind kind, const double *angles) {
  TargetMatrix m = targetMatrix(kind, angles);
  return OneQubit::of(Matrix2{m[0], m[1], m[2], m[3]});
}

OneQubit OneQubit::of(const Gate &gate) {
  static const auto fixed = [] {
    std::array<OneQubit, numGateKinds> table;
    for (GateKind kind : allGateKinds())
      if (info(kind).numQubits == 1 && info(kind).numAngles == 0)
        table[static_cast<unsigned>(kind)] = fromTable(kind, nullptr);
    return table;
  }();
  const GateInfo &entry = info(gate.kind);
  if (entry.numAngles == 0)
    return fixed[static_cast<unsigned>(gate.kind)];
  if (!entry.has(Rotation))
    return fromTable(gate.kind, gate.angles.data());
  double angle = reduceAngle(gate.angles[0]);
  OneQubit result = rotation(entry.axes[0], angle);
  if (entry.has(Phase))
    result.phase = angle / 2;
  return result;
}

OneQubit OneQubit::of(const Matrix2 &m) {
  double phase = std::arg(m[0] * m[3] - m[1] * m[2]) / 2;
  Complex half = cis(-phase) / 2.0;
  return {((m[0] + m[3]) * half).real(),
          {-((m[1] + m[2]) * half).imag(), ((m[2] - m[1]) * half).real(),
           ((m[3] - m[0]) * half).imag()},
          phase};
}

OneQubit OneQubit::rotation(Axis axis, double angle) {
  OneQubit result;
  result.w = std::cos(angle / 2);
  result.v[static_cast<unsigned>(axis)] = std::sin(angle / 2);
  return result;
}

Matrix2 OneQubit::matrix() const {
  Complex factor = cis(phase);
  return {factor * Complex(w, -v[2]), factor * Complex(-v[1], -v[0]),
          factor * Complex(v[1], -v[0]), factor * Complex(w, v[2])};
}

OneQubit OneQubit::normalized() const {
  double scale = 1 / std::sqrt(w * w + infidelity());
  return {w * scale, {v[0] * scale, v[1] * scale, v[2] * scale}, phase};
}

Axis OneQubit::axis() const {
  auto isZero = [&](unsigned i) { return std::abs(v[i]) < 1e-15; };
  if (isZero(0) && isZero(1))
    return Axis::Z;
  if (isZero(1) && isZero(2))
    return Axis::X;
  return isZero(0) && isZero(2) ? Axis::Y : Axis::None;
}

double wrapAngle(double angle) {
  constexpr double unit = pi / 16;
  if (std::abs(angle) > pi)
    angle = std::remainder(reduceAngle(angle), 2 * pi);
  double units = std::rint(angle / unit);
  if (std::abs(angle - units * unit) > 1e-14)
    return angle;
  // Adding zero turns a negative zero into a positive one.
  return units == -16 ? pi : units * unit + 0.0;
}

} // namespace qmlir
