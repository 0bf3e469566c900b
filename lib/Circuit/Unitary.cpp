#include "qmlir/Circuit/Unitary.h"

#include <cmath>

namespace qmlir {

Unitary::Unitary(unsigned numWires) : numWires(numWires) {
  for (unsigned i = 0; i < size(); ++i)
    (*this)(i, i) = 1;
}

void Unitary::apply(const Matrix2 &matrix, unsigned wire) {
  for (unsigned row = 0; row < size(); ++row) {
    if (row >> wire & 1)
      continue;
    for (unsigned column = 0; column < size(); ++column) {
      Complex &zero = (*this)(row, column);
      Complex &one = (*this)(row | 1 << wire, column);
      Complex first = matrix[0] * zero + matrix[1] * one;
      one = matrix[2] * zero + matrix[3] * one;
      zero = first;
    }
  }
}

void Unitary::apply(const Gate &gate) {
  TargetMatrix m = targetMatrix(gate.kind, gate.angles.data());
  if (gate.numWires() == 1)
    return apply(Matrix2{m[0], m[1], m[2], m[3]}, gate.wires[0]);
  unsigned high = 1U << gate.wires[0];
  unsigned low = 1U << gate.wires[1];
  unsigned count = info(gate.kind).targetDimension();
  for (unsigned base = 0; base < size(); ++base) {
    if (base & (high | low))
      continue;
    const std::array<unsigned, 4> all = {base, base | low, base | high,
                                         base | high | low};
    const unsigned *rows = &all[4 - count];
    for (unsigned column = 0; column < size(); ++column) {
      std::array<Complex, 4> sums = {};
      for (unsigned i = 0; i < count; ++i)
        for (unsigned j = 0; j < count; ++j)
          sums[i] += m[i * count + j] * (*this)(rows[j], column);
      for (unsigned i = 0; i < count; ++i)
        (*this)(rows[i], column) = sums[i];
    }
  }
}

Unitary Unitary::operator*(const Unitary &other) const {
  Unitary product(numWires);
  for (unsigned row = 0; row < size(); ++row) {
    for (unsigned column = 0; column < size(); ++column) {
      Complex sum;
      for (unsigned k = 0; k < size(); ++k)
        sum += (*this)(row, k) * other(k, column);
      product(row, column) = sum;
    }
  }
  return product;
}

Unitary Unitary::transposed() const {
  Unitary result = *this;
  for (unsigned row = 0; row < size(); ++row)
    for (unsigned column = 0; column < row; ++column)
      std::swap(result(row, column), result(column, row));
  return result;
}

Unitary Unitary::adjoint() const {
  Unitary result = transposed();
  for (unsigned i = 0; i < size() * size(); ++i)
    result.entries[i] = std::conj(result.entries[i]);
  return result;
}

OneQubit Unitary::factor(unsigned wire) const {
  // Each block for fixed bits of the other wires is a multiple of the factor.
  // The one with the largest entry is the most accurate.
  unsigned largest = 0;
  for (unsigned i = 1; i < size() * size(); ++i)
    if (std::norm(entries[i]) > std::norm(entries[largest]))
      largest = i;
  unsigned bit = 1U << wire;
  unsigned row = largest / size() & ~bit;
  unsigned column = largest % size() & ~bit;
  return OneQubit::of(Matrix2{(*this)(row, column), (*this)(row, column | bit),
                              (*this)(row | bit, column),
                              (*this)(row | bit, column | bit)})
      .normalized();
}

std::pair<double, double> Unitary::compare(const Unitary &other) const {
  Complex overlap;
  for (unsigned i = 0; i < size() * size(); ++i)
    overlap += entries[i] * std::conj(other.entries[i]);
  overlap /= size();
  double distance = 0;
  for (unsigned i = 0; i < size() * size(); ++i)
    distance += std::norm(entries[i] - overlap * other.entries[i]);
  return {std::arg(overlap), distance / size()};
}

} // namespace qmlir
