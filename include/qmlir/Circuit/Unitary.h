// Dense unitaries on two or three wires. Wire k is bit k of an index.

#ifndef QMLIR_CIRCUIT_UNITARY_H
#define QMLIR_CIRCUIT_UNITARY_H

#include "qmlir/Circuit/OneQubit.h"

namespace qmlir {

class Unitary {
public:
  /// The identity.
  explicit Unitary(unsigned numWires);

  unsigned size() const { return 1U << numWires; }
  Complex &operator()(unsigned row, unsigned column) {
    return entries[row * size() + column];
  }
  Complex operator()(unsigned row, unsigned column) const {
    return entries[row * size() + column];
  }

  /// Multiplies from the left by a gate on one or two wires.
  void apply(const Gate &gate);
  void apply(const Matrix2 &matrix, unsigned wire);

  Unitary operator*(const Unitary &other) const;
  Unitary transposed() const;
  Unitary adjoint() const;

  /// The factor on `wire`, up to phase, of a product of one-qubit unitaries.
  OneQubit factor(unsigned wire) const;

  /// The phase of this unitary against one that is nearly a multiple of it, and
  /// the process infidelity between them.
  std::pair<double, double> compare(const Unitary &other) const;

private:
  unsigned numWires;
  std::array<Complex, 64> entries;
};

} // namespace qmlir

#endif // QMLIR_CIRCUIT_UNITARY_H
