// What `convert-mem-to-val` keeps a state for. A cell is a root (an argument or
// an allocation), or one qubit of a root that is only indexed by constants.

#ifndef QMLIR_LIB_CONVERSION_CELLS_H
#define QMLIR_LIB_CONVERSION_CELLS_H

#include "mlir/IR/Operation.h"

#include <map>

namespace qmlir {

using Cell = unsigned;
using CellList = llvm::SmallVector<Cell>;

class Cells {
public:
  /// `circuit` has resolved views and no joins.
  explicit Cells(mlir::Operation *circuit);

  size_t size() const { return homes.size(); }

  /// The cell of a root, or of an index into one that falls into qubits.
  std::optional<Cell> lookup(mlir::Value reference) const {
    auto it = cells.find(reference);
    return it == cells.end() ? std::nullopt : std::optional(it->second);
  }

  /// The cells of a register that falls into qubits, by index, or null. An
  /// allocation has them all and no cell of its own; an argument has those that
  /// are used, and its own cell holds the rest.
  const std::map<int64_t, Cell> *qubitsOf(mlir::Value root) const {
    auto it = qubits.find(root);
    return it == qubits.end() ? nullptr : &it->second;
  }

  /// The cells from outside `op` that it touches and keeps, and those that it
  /// may free.
  std::pair<CellList, CellList> usedIn(mlir::Operation *op) const;

  /// For each block of `region`, the cells whose states it needs. `atExit` are
  /// needed wherever the region is left.
  llvm::DenseMap<mlir::Block *, CellList>
  liveIn(mlir::Region &region, llvm::ArrayRef<Cell> atExit) const;

  /// Every cell of `root`.
  CellList all(mlir::Value root) const;

private:
  void addRoot(mlir::Value root);
  Cell addCell(mlir::Value root);
  void touch(mlir::Value reference, CellList &touched) const;

  llvm::DenseMap<mlir::Value, Cell> cells;
  llvm::DenseMap<mlir::Value, std::map<int64_t, Cell>> qubits;
  /// The block that defines each cell's root.
  llvm::SmallVector<mlir::Block *> homes;
};

} // namespace qmlir

#endif // QMLIR_LIB_CONVERSION_CELLS_H
