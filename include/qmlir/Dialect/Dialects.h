// The q and qs dialects, their types, and what their operations have in common.

#ifndef QMLIR_DIALECT_DIALECTS_H
#define QMLIR_DIALECT_DIALECTS_H

#include "qmlir/Circuit/GateTable.h"

#include "mlir/IR/BuiltinTypes.h"
#include "mlir/IR/Dialect.h"
#include "mlir/IR/OpDefinition.h"

#include "qmlir/Dialect/QDialect.h.inc"
#include "qmlir/Dialect/QsDialect.h.inc"

#define GET_TYPEDEF_CLASSES
#include "qmlir/Dialect/QTypes.h.inc"
#define GET_TYPEDEF_CLASSES
#include "qmlir/Dialect/QsTypes.h.inc"

namespace qmlir {

/// The version of the stored form of both dialects, text and bytecode. Raise it
/// with any change that an older release would misread, and migrate the older
/// form as it is read.
inline constexpr uint64_t formatVersion = 1;

inline constexpr llvm::StringLiteral versionAttrName = "q.version";
inline constexpr llvm::StringLiteral entryAttrName = "q.entry";
inline constexpr llvm::StringLiteral nameAttrName = "q.name";
inline constexpr llvm::StringLiteral physicalAttrName = "q.physical";
inline constexpr llvm::StringLiteral initialLayoutAttrName = "q.initial_layout";
inline constexpr llvm::StringLiteral finalLayoutAttrName = "q.final_layout";
inline constexpr llvm::StringLiteral adjointAttrName = "q.adjoint";
inline constexpr llvm::StringLiteral controlledAttrName = "q.controlled";
inline constexpr llvm::StringLiteral computeAttrName = "q.compute";
inline constexpr llvm::StringLiteral uncomputeAttrName = "q.uncompute";
inline constexpr llvm::StringLiteral delayAttrName = "q.delay";
inline constexpr llvm::StringLiteral boxAttrName = "q.box";
/// On the module: the sum of the process infidelities of all rewrites.
inline constexpr llvm::StringLiteral infidelityAttrName = "q.infidelity";
/// On the module: the sum of their square roots.
inline constexpr llvm::StringLiteral distanceAttrName = "q.distance";

inline bool isQubit(mlir::Type type) {
  return llvm::isa<q::QubitType, qs::QubitType>(type);
}
inline bool isReference(mlir::Type type) {
  return llvm::isa<q::QubitType, q::RegType>(type);
}
inline bool isState(mlir::Type type) {
  return llvm::isa<qs::QubitType, qs::RegType>(type);
}
inline bool isQuantum(mlir::Type type) {
  return isReference(type) || isState(type);
}

/// The number of qubits of a quantum type, unless it is known only at run time.
std::optional<int64_t> staticSize(mlir::Type type);

/// The counterpart in the other dialect. Any other type stays as it is.
mlir::Type stateTypeOf(mlir::Type type);
mlir::Type referenceTypeOf(mlir::Type type);

mlir::LogicalResult verifyInCircuit(mlir::Operation *op);
mlir::LogicalResult verifyThreadsStates(mlir::Operation *op);
mlir::LogicalResult verifyGate(mlir::Operation *op);

// NOLINTBEGIN(bugprone-crtp-constructor-accessibility): mlir::Op derives them.

/// `q.circuit` or `qs.circuit`.
template <typename Op>
class IsCircuit : public mlir::OpTrait::TraitBase<Op, IsCircuit> {};

/// The operation stands in a circuit of its own dialect, whose verifier checks
/// how qubits flow.
template <typename Op>
class InCircuit : public mlir::OpTrait::TraitBase<Op, InCircuit> {
public:
  static mlir::LogicalResult verifyTrait(mlir::Operation *op) {
    return verifyInCircuit(op);
  }
};

/// The result refers to qubits of the operands, and nothing happens to them.
template <typename Op>
class IsView : public mlir::OpTrait::TraitBase<Op, IsView> {};

/// The first results are the next states of the quantum operands, in order.
template <typename Op>
class ThreadsStates : public mlir::OpTrait::TraitBase<Op, ThreadsStates> {
public:
  static mlir::LogicalResult verifyTrait(mlir::Operation *op) {
    return verifyThreadsStates(op);
  }
};

// NOLINTEND(bugprone-crtp-constructor-accessibility)

} // namespace qmlir

#include "qmlir/Dialect/Interfaces.h.inc"

#endif // QMLIR_DIALECT_DIALECTS_H
