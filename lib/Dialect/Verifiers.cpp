// The checks on single operations that both dialects share.

#include "OpSupport.h"

#include "qmlir/Dialect/Ops.h"

#include "llvm/Support/CheckedArithmetic.h"

#include <cmath>

using namespace mlir;

namespace qmlir {

LogicalResult verifyInCircuit(Operation *op) {
  Operation *parent = op->getParentOp();
  while (parent && !parent->hasTrait<IsCircuit>() &&
         !parent->hasTrait<OpTrait::IsIsolatedFromAbove>())
    parent = parent->getParentOp();
  if (parent && parent->hasTrait<IsCircuit>() &&
      parent->getDialect() == op->getDialect())
    return success();
  return op->emitOpError() << "must be inside a '"
                           << op->getDialect()->getNamespace() << ".circuit'";
}

LogicalResult verifyThreadsStates(Operation *op) {
  auto states = [](TypeRange types) {
    return llvm::make_filter_range(types, isState);
  };
  if (llvm::equal(states(op->getOperandTypes()), states(op->getResultTypes())))
    return success();
  return op->emitOpError("must give one state of the same type for each that "
                         "it takes");
}

LogicalResult verifyAngles(Operation *op, ArrayRef<double> angles,
                           size_t numDynamic, size_t expected) {
  if (angles.size() != expected)
    return op->emitOpError()
           << "takes " << expected << " angle" << (expected == 1 ? "" : "s")
           << ", but has " << angles.size();
  size_t numMarked =
      llvm::count_if(angles, [](double angle) { return std::isnan(angle); });
  if (numMarked != numDynamic ||
      llvm::any_of(angles, [](double angle) { return std::isinf(angle); }))
    return op->emitOpError(
        "has an angle that is neither finite nor an operand");
  return success();
}

LogicalResult verifyGate(Operation *op) {
  auto gate = cast<GateOp>(op);
  const GateInfo &entry = info(gate.getKind());
  if (entry.numAngles != 0 &&
      failed(verifyAngles(op, gate.getAnglesAttr(),
                          op->getNumOperands() - entry.numQubits,
                          entry.numAngles)))
    return failure();
  std::optional<int64_t> common;
  for (Type type : gate.getQubits().getTypes()) {
    std::optional<int64_t> size = isQubit(type) ? common : staticSize(type);
    if (size && common && size != common)
      return op->emitOpError() << "acts on registers of different sizes, "
                               << *common << " and " << *size;
    common = size ? size : common;
  }
  return success();
}

LogicalResult verifyAlloc(Operation *op) {
  bool isSized = staticSize(op->getResult(0).getType()).has_value();
  if (isSized == (op->getNumOperands() == 0))
    return success();
  return op->emitOpError("takes a size exactly when its type has none");
}

bool isInRange(ArrayRef<int64_t> indices, std::optional<int64_t> size) {
  auto isInside = [&](int64_t index) {
    return index >= 0 && (!size || index < *size);
  };
  int64_t start = indices[0];
  if (indices.size() == 1)
    return ShapedType::isDynamic(start) || isInside(start);
  int64_t count = indices[1];
  int64_t step = indices[2];
  if (step == 0 || (ShapedType::isStatic(count) && count < 0))
    return false;
  if (count <= 0 || ShapedType::isDynamic(start))
    return true;
  if (ShapedType::isDynamic(step))
    return isInside(start);
  std::optional<int64_t> last = llvm::checkedMulAdd(count - 1, step, start);
  return isInside(start) && last && isInside(*last);
}

static LogicalResult verifyIndexCount(IndexedOp op, size_t expected) {
  ArrayRef<int64_t> indices = op.getStaticIndices();
  if (indices.size() != expected)
    return op->emitOpError()
           << (expected == 1 ? "takes one index"
                             : "takes a start, a size and a step");
  if (llvm::count(indices, ShapedType::kDynamic) !=
      op.getIndicesMutable().size())
    return op->emitOpError("must have one operand for each run-time index");
  return success();
}

LogicalResult verifyPart(IndexedOp op, Type part) {
  if (failed(verifyIndexCount(op, isQubit(part) ? 1 : 3)))
    return failure();
  ArrayRef<int64_t> indices = op.getStaticIndices();
  Type reg = op->getOperand(0).getType();
  if (!isInRange(indices, staticSize(reg))) {
    if (isQubit(part))
      return op->emitOpError()
             << "index " << indices[0] << " is outside " << reg;
    return op->emitOpError()
           << "slice has a step of 0 or reaches outside " << reg;
  }
  if (!isQubit(part) && staticSize(part) && staticSize(part) != indices[1])
    return op->emitOpError() << "slice does not have the size of " << part;
  return success();
}

LogicalResult verifySplit(IndexedOp op) {
  if (failed(verifyIndexCount(op, 1)))
    return failure();
  int64_t index = op.getStaticIndices()[0];
  bool isStatic = ShapedType::isStatic(index);
  Type reg = op->getOperand(0).getType();
  std::optional<int64_t> size = staticSize(reg);
  if (isStatic && (index < 0 || (size && index > *size)))
    return op->emitOpError() << "index " << index << " is outside " << reg;
  std::optional<int64_t> lower = staticSize(op->getResult(0).getType());
  std::optional<int64_t> upper = staticSize(op->getResult(1).getType());
  if ((lower && lower != index) ||
      (upper && isStatic && size && upper != *size - index))
    return op->emitOpError("parts do not have the sizes that the index gives");
  return success();
}

LogicalResult verifyConcat(Operation *op) {
  std::optional<int64_t> lower = staticSize(op->getOperand(0).getType());
  std::optional<int64_t> upper = staticSize(op->getOperand(1).getType());
  std::optional<int64_t> size = staticSize(op->getResult(0).getType());
  if (size && (!lower || !upper || *size - *lower != *upper))
    return op->emitOpError("result does not have the size of both operands");
  return success();
}

LogicalResult verifyCast(Operation *op) {
  std::optional<int64_t> from = staticSize(op->getOperand(0).getType());
  std::optional<int64_t> to = staticSize(op->getResult(0).getType());
  if (from && to && from != to)
    return op->emitOpError()
           << "cannot change the size from " << *from << " to " << *to;
  return success();
}

LogicalResult verifyMeasureAll(Operation *op) {
  std::optional<int64_t> size = staticSize(op->getOperand(0).getType());
  auto bits = cast<MemRefType>(op->getOperand(1).getType());
  if (size && bits.hasStaticShape() && size != bits.getDimSize(0))
    return op->emitOpError() << "measures " << *size << " qubits into "
                             << bits.getDimSize(0) << " bits";
  return success();
}

LogicalResult verifyApply(Operation *op) {
  auto type = cast<q::GateType>(op->getOperand(0).getType());
  TypeRange targets(op->getOperands().drop_front());
  if (llvm::equal(type.getInputs(), llvm::map_range(targets, referenceTypeOf)))
    return success();
  return op->emitOpError() << "has other targets than " << type << " takes";
}

LogicalResult verifySignature(Operation *op) {
  auto circuit = cast<FunctionOpInterface>(op);
  bool takesStates = isa<qs::CircuitOp>(op);
  for (Type type : llvm::concat<const Type>(circuit.getArgumentTypes(),
                                            circuit.getResultTypes()))
    if (isQuantum(type) && isState(type) != takesStates)
      return op->emitOpError() << "cannot have the other dialect's " << type;
  auto states = llvm::filter_to_vector(circuit.getArgumentTypes(), isState);
  if (circuit.getResultTypes().take_front(states.size()) != ArrayRef(states))
    return op->emitOpError("must return the states of its quantum arguments "
                           "as its first results");
  return success();
}

LogicalResult verifyReturn(Operation *op) {
  auto circuit = cast<FunctionOpInterface>(op->getParentOp());
  if (llvm::equal(op->getOperandTypes(), circuit.getResultTypes()))
    return success();
  return op->emitOpError() << "does not match the results of '@"
                           << circuit.getName() << "'";
}

LogicalResult verifyCall(Operation *op, FlatSymbolRefAttr callee,
                         SymbolTableCollection &symbols) {
  Operation *target = symbols.lookupNearestSymbolFrom(op, callee);
  if (!target || !target->hasTrait<IsCircuit>() ||
      target->getDialect() != op->getDialect())
    return op->emitOpError() << "calls " << callee << ", which is no '"
                             << op->getDialect()->getNamespace() << ".circuit'";
  auto circuit = cast<FunctionOpInterface>(target);
  if (llvm::equal(op->getOperandTypes(), circuit.getArgumentTypes()) &&
      llvm::equal(op->getResultTypes(), circuit.getResultTypes()))
    return success();
  return op->emitOpError() << "does not match the type of " << callee << ", "
                           << circuit.getFunctionType();
}

} // namespace qmlir
