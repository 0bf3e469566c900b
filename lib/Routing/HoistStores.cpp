// Brings the store of a measurement back to that measurement.

#include "Passes.h"

#include "qmlir/Dialect/Circuits.h"

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"

using namespace mlir;

namespace qmlir {

#define GEN_PASS_DEF_HOISTSTORES
#include "qmlir/RoutingPasses.h.inc"

namespace {

constexpr int64_t anyElement = -1;

/// The element that a load or store names by a constant.
int64_t elementOf(Operation *op, Value memory) {
  if (!isa<memref::LoadOp, memref::StoreOp>(op) ||
      cast<MemRefType>(memory.getType()).getRank() != 1)
    return anyElement;
  return std::max(
      getConstantIntValue(op->getOperands().back()).value_or(anyElement),
      anyElement);
}

void hoistStores(Block &block) {
  // Positions in the block: of each measurement, of the last access to each
  // element, and of the last access through a view, which may be to any.
  DenseMap<Value, size_t> measured;
  DenseMap<std::pair<Value, int64_t>, size_t> accessed;
  size_t viewed = 0;
  size_t position = 0;
  auto isArgument = [&](Value memory) {
    return isa<BlockArgument>(memory) && memory.getParentBlock() == &block;
  };
  for (Operation &op : llvm::make_early_inc_range(block)) {
    size_t own = ++position;
    if (auto measure = dyn_cast<q::MeasureOp>(op))
      measured[measure.getResult()] = own;
    if (auto store = dyn_cast<memref::StoreOp>(op);
        store && isArgument(store.getMemRef())) {
      Value memory = store.getMemRef();
      int64_t element = elementOf(store, memory);
      size_t wanted = measured.lookup(store.getValue());
      if (element != anyElement && wanted + 1 < own &&
          wanted > std::max({viewed, accessed.lookup({memory, element}),
                             accessed.lookup({memory, anyElement})})) {
        store->moveAfter(store.getValue().getDefiningOp());
        OpBuilder builder(store.getValue().getDefiningOp());
        store.getIndicesMutable().assign(
            arith::ConstantIndexOp::create(builder, op.getLoc(), element));
        own = wanted;
      }
    }
    op.walk([&](Operation *inner) {
      for (Value operand : inner->getOperands()) {
        if (!isa<MemRefType>(operand.getType()))
          continue;
        if (isArgument(operand))
          accessed[{operand, elementOf(inner, operand)}] = own;
        else if (!operand.getDefiningOp<memref::AllocaOp>())
          viewed = own;
      }
    });
  }
}

struct HoistStoresPass : impl::HoistStoresBase<HoistStoresPass> {
  void runOnOperation() override {
    FunctionOpInterface entry = findEntry(getOperation());
    if (entry && !entry.isExternal())
      hoistStores(entry.front());
  }
};

} // namespace
} // namespace qmlir
