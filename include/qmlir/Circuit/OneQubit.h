// One-qubit unitaries as unit quaternions with a phase. A product costs sixteen
// multiplications, and small distances are accurate, which those taken from the
// trace of a matrix are not.

#ifndef QMLIR_CIRCUIT_ONEQUBIT_H
#define QMLIR_CIRCUIT_ONEQUBIT_H

#include "qmlir/Circuit/Circuit.h"

namespace qmlir {

/// A 2 by 2 matrix, row by row.
using Matrix2 = std::array<Complex, 4>;

/// exp(i phase) (w - i (v[0] X + v[1] Y + v[2] Z)).
struct OneQubit {
  double w = 1;
  std::array<double, 3> v = {};
  double phase = 0;

  static OneQubit of(const Gate &gate);
  static OneQubit of(const Matrix2 &matrix);
  /// exp(-i angle P / 2) for the Pauli operator P of `axis`.
  static OneQubit rotation(Axis axis, double angle);

  double along(Axis axis) const { return v[static_cast<unsigned>(axis)]; }
  Matrix2 matrix() const;
  OneQubit inverse() const { return {w, {-v[0], -v[1], -v[2]}, -phase}; }
  /// Removes the drift that a long product gathers.
  OneQubit normalized() const;

  /// The process infidelity against the identity, which ignores the phase.
  double infidelity() const { return v[0] * v[0] + v[1] * v[1] + v[2] * v[2]; }
  /// The global phase of a unitary that is nearly the identity.
  double identityPhase() const { return w < 0 ? phase + pi : phase; }
  /// The axis of a rotation about X, Y or Z, or None.
  Axis axis() const;
};

/// The matrix product: `b` acts first.
inline OneQubit operator*(const OneQubit &a, const OneQubit &b) {
  double phase = a.phase + b.phase;
  if (std::abs(phase) > pi)
    phase -= std::copysign(2 * pi, phase);
  return {a.w * b.w - a.v[0] * b.v[0] - a.v[1] * b.v[1] - a.v[2] * b.v[2],
          {a.w * b.v[0] + a.v[0] * b.w + a.v[1] * b.v[2] - a.v[2] * b.v[1],
           a.w * b.v[1] + a.v[1] * b.w + a.v[2] * b.v[0] - a.v[0] * b.v[2],
           a.w * b.v[2] + a.v[2] * b.w + a.v[0] * b.v[1] - a.v[1] * b.v[0]},
          phase};
}

/// `angle` modulo 2 pi, in (-pi, pi]. A multiple of pi / 16 that rounding has
/// blurred comes back sharp.
double wrapAngle(double angle);

} // namespace qmlir

#endif // QMLIR_CIRCUIT_ONEQUBIT_H
