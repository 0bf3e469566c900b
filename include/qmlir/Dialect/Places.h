// Which qubits each quantum value of a circuit stands for. A place is a list of
// spans of roots, a root being an argument or an allocation. Equal places have
// equal numbers, whichever views or states led to them.

#ifndef QMLIR_DIALECT_PLACES_H
#define QMLIR_DIALECT_PLACES_H

#include "qmlir/Dialect/Index.h"

#include <deque>
#include <map>

namespace qmlir {

/// A snapshot: it must not be asked about values made after it.
class Places {
public:
  using Id = unsigned;

  explicit Places(mlir::Operation *circuit);

  Id of(mlir::Value value);
  /// The part of `reg` at one index, or at a start, a size and a step.
  Id part(mlir::Value reg, llvm::ArrayRef<mlir::OpFoldResult> indices);

  /// Whether the walk came to `value`, which it does not in unreachable blocks.
  bool isReachable(mlir::Value value) const { return entries.contains(value); }

  /// The roots that `place` has qubits of. A join that can get different qubits
  /// counts as a root.
  llvm::ArrayRef<mlir::Value> roots(Id place) const {
    return places[place].roots;
  }
  /// The root that `place` is the whole of, or null.
  mlir::Value wholeRoot(Id place);

  /// The positions of two of `ids` that provably share a qubit.
  std::optional<std::pair<unsigned, unsigned>>
  findOverlap(llvm::ArrayRef<Id> ids) const;

private:
  struct Span {
    /// A root, or a place that cannot be indexed symbolically.
    Id base;
    Index start;
    Index size;
    int64_t step;

    bool operator<(const Span &other) const {
      return std::tie(base, start, size, step) <
             std::tie(other.base, other.start, other.size, other.step);
    }
  };
  using Spans = llvm::SmallVector<Span, 1>;

  struct Place {
    Spans spans;
    llvm::SmallVector<mlir::Value, 1> roots;
  };
  /// A concatenation, to see through the split that undoes it.
  struct Seam {
    std::optional<int64_t> lowerSize;
    Id lower, upper;
  };

  void visit(mlir::Region &region);
  void visit(mlir::Operation *op);
  void visitJoin(mlir::Value value);
  void visitSplit(mlir::Operation *op);
  Id addRoot(mlir::Value value, const Index &size);
  Id intern(const Spans &spans);
  Index sizeOf(Id place) const;
  Id slice(Id place, const Index &start, const Index &size, const Index &step);
  std::optional<Spans> cut(Id place, const Index &start, const Index &size);
  Id concat(Id lower, Id upper);

  IndexAnalysis indices;
  std::deque<Place> places;
  std::map<Spans, Id> numbers;
  std::map<std::tuple<Id, Index, Index, Index>, Id> strided;
  llvm::DenseMap<Id, llvm::SmallVector<Seam, 1>> seams;
  llvm::DenseMap<mlir::Value, Id> entries;
  llvm::DenseMap<mlir::Value, mlir::Value> trivialJoins;
};

} // namespace qmlir

#endif // QMLIR_DIALECT_PLACES_H
