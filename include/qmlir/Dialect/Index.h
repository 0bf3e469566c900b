// Register indices as linear forms over SSA values, to prove them equal or
// distinct.

#ifndef QMLIR_DIALECT_INDEX_H
#define QMLIR_DIALECT_INDEX_H

#include "mlir/IR/OpDefinition.h"

#include <tuple>

namespace qmlir {

/// A constant plus multiples of unknowns, modulo 2^64 as `index` arithmetic is.
struct Index {
  /// An unknown's number and its factor, by increasing number.
  using Terms = llvm::SmallVector<std::pair<unsigned, uint64_t>, 1>;

  Terms terms;
  uint64_t constant = 0;

  Index(int64_t constant = 0) : constant(constant) {}

  std::optional<int64_t> asConstant() const {
    return terms.empty() ? std::optional<int64_t>(constant) : std::nullopt;
  }

  Index operator+(const Index &other) const;
  Index operator-(const Index &other) const { return *this + other * -1; }
  Index operator*(int64_t factor) const;
  bool operator==(const Index &other) const {
    return constant == other.constant && terms == other.terms;
  }
  bool operator!=(const Index &other) const { return !(*this == other); }
  bool operator<(const Index &other) const {
    return std::tie(terms, constant) < std::tie(other.terms, other.constant);
  }
};

/// Remembers values, so it must not outlive the classical operations it saw.
class IndexAnalysis {
public:
  Index of(mlir::OpFoldResult index);

  /// An unknown that stands for `value`, or for its size if it is a register.
  Index unknownFor(mlir::Value value);
  /// Records what `value` is equal to.
  void define(mlir::Value value, Index index) {
    known.try_emplace(value, std::move(index));
  }

  /// Whether the two differ, by a constant or by the bounds of enclosing loops.
  bool areDistinct(const Index &a, const Index &b);

private:
  Index of(mlir::Value value, unsigned depth);
  std::optional<Index> analyze(mlir::Operation *op, unsigned depth);
  std::optional<Index> evaluate(mlir::AffineMap map, mlir::ValueRange operands,
                                unsigned depth);
  std::optional<Index> loopBound(mlir::Value variable, bool lowest);
  bool isPositive(Index index);

  llvm::DenseMap<mlir::Value, Index> known;
  llvm::DenseMap<mlir::Value, unsigned> numbers;
  llvm::SmallVector<mlir::Value> unknowns;
};

} // namespace qmlir

#endif // QMLIR_DIALECT_INDEX_H
