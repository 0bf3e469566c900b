// How qubits pass through control flow. A join is a value that gets its qubits
// from one of several operands: a block argument, or a result of a branch or
// loop of scf or affine.

#ifndef QMLIR_DIALECT_JOINS_H
#define QMLIR_DIALECT_JOINS_H

#include "mlir/IR/Operation.h"

namespace qmlir {

/// Runs at most one of its regions, once.
bool isBranching(mlir::Operation *op);
/// `scf.for`, `scf.while` or `affine.for`.
bool isLoop(mlir::Operation *op);
/// Passes operands on to joins, as a loop, a yield or a `cf` branch does.
bool feedsJoins(mlir::Operation *op);

/// The operands that flow into `value`, a loop's initial one first. Empty if it
/// is no join.
llvm::SmallVector<mlir::OpOperand *, 2> incomingOperands(mlir::Value value);

/// The reachable blocks of `region`, each after those that dominate it.
llvm::SmallVector<mlir::Block *, 1> blocksInOrder(mlir::Region &region);

/// The quantum joins inside `circuit`, in program order.
llvm::SmallVector<mlir::Value> collectJoins(mlir::Operation *circuit);

/// For each of `joins` that always gets one and the same value, that value.
llvm::DenseMap<mlir::Value, mlir::Value>
findTrivialJoins(llvm::ArrayRef<mlir::Value> joins);

/// Replaces the trivial joins of `circuit` by their values, and erases them
/// together with the operands that fed them.
void eraseTrivialJoins(mlir::Operation *circuit);

/// A copy of `op` with other result types, just before it. The copy takes the
/// regions; the caller replaces and erases `op`.
mlir::Operation *copyWithResults(mlir::Operation *op, mlir::TypeRange types);

} // namespace qmlir

#endif // QMLIR_DIALECT_JOINS_H
