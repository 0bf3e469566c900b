// Walks the entry block backwards. Gates stay where they are, and so does
// whatever a later operation that stays depends on. The rest moves to the end.

#include "Passes.h"

#include "qmlir/Dialect/Circuits.h"

#include "mlir/Dialect/Utils/StaticValueUtils.h"

using namespace mlir;

namespace qmlir {

#define GEN_PASS_DEF_SINKMEASUREMENTS
#include "qmlir/QirPasses.h.inc"

namespace {

/// A set of qubits and of elements of memory.
class Footprint {
public:
  void add(Operation *op) {
    forEach(op, [&](Value root, int64_t index) {
      hasUnknown |= !root;
      elements.insert({root, index});
      roots.insert(root);
    });
  }

  bool meets(Operation *op) const {
    bool found = false;
    forEach(op, [&](Value root, int64_t index) {
      found |= hasUnknown || (!root && !roots.empty()) ||
               (index == whole ? roots.contains(root)
                               : elements.contains({root, index}) ||
                                     elements.contains({root, whole}));
    });
    return found;
  }

private:
  static constexpr int64_t whole = -1;
  using Visitor = function_ref<void(Value, int64_t)>;

  /// A root that control flow chooses is null.
  static void visit(Value value, int64_t index, Visitor visitor) {
    Operation *op = value.getDefiningOp();
    if (auto element = dyn_cast_or_null<q::IndexOp>(op))
      return visit(element.getReg(),
                   getConstantIntValue(cast<IndexedOp>(op).getMixedIndices()[0])
                       .value_or(whole),
                   visitor);
    if (op && (op->hasTrait<IsView>() || isa<memref::CastOp>(op))) {
      for (Value parent : op->getOperands())
        if (!parent.getType().isIndex())
          visit(parent, whole, visitor);
      return;
    }
    bool isRoot =
        op ? isa<q::AllocOp, memref::AllocOp, memref::AllocaOp>(op)
           : value.getParentBlock()->getParentOp()->hasTrait<IsCircuit>();
    visitor(isRoot ? value : Value(), index);
  }

  static void forEach(Operation *root, Visitor visitor) {
    root->walk([&](Operation *op) {
      if (isa<q::BarrierOp>(op) ||
          (op->getNumRegions() == 0 && isMemoryEffectFree(op)))
        return;
      for (Value operand : op->getOperands()) {
        auto memory = dyn_cast<MemRefType>(operand.getType());
        std::optional<int64_t> index;
        if (memory && memory.getRank() == 1 &&
            isa<memref::LoadOp, memref::StoreOp>(op))
          index = getConstantIntValue(op->getOperands().back());
        if (memory || isReference(operand.getType()))
          visit(operand, index.value_or(whole), visitor);
      }
    });
  }

  DenseSet<std::pair<Value, int64_t>> elements;
  DenseSet<Value> roots;
  bool hasUnknown = false;
};

struct SinkMeasurementsPass : impl::SinkMeasurementsBase<SinkMeasurementsPass> {
  using Base::Base;

  void runOnOperation() override {
    FunctionOpInterface entry = findEntry(getOperation());
    if (!entry || !isa<q::CircuitOp>(entry) ||
        !entry.getFunctionBody().hasOneBlock())
      return;
    Footprint later;
    DenseSet<Value> needed;
    bool hasLaterOutput = false;
    bool hasLaterGate = false;
    Operation *first = entry.front().getTerminator();
    for (Operation &op : llvm::make_early_inc_range(
             llvm::reverse(entry.front().without_terminator()))) {
      bool isGate = false;
      bool hasOutput = false;
      op.walk([&](Operation *inner) {
        isGate |= isa<GateOp, q::CallOp, q::ApplyOp, q::BarrierOp, q::AllocOp>(
                      inner) ||
                  (isa<q::FreeOp>(inner) && hasLaterGate && !frees);
        hasOutput |= isa<q::PrintOp, CallOpInterface>(inner);
      });
      if (!isGate && !(hasOutput && hasLaterOutput) && !later.meets(&op) &&
          llvm::none_of(op.getResults(),
                        [&](Value value) { return needed.contains(value); })) {
        op.moveBefore(std::exchange(first, &op));
        continue;
      }
      hasLaterGate |= isGate && op.getNumOperands() + op.getNumRegions() != 0;
      hasLaterOutput |= hasOutput;
      later.add(&op);
      op.walk(
          [&](Operation *inner) { needed.insert_range(inner->getOperands()); });
    }
  }
};

} // namespace
} // namespace qmlir
