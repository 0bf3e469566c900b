#include "qmlir/Dialect/Joins.h"

#include "qmlir/Dialect/Dialects.h"

#include "mlir/Dialect/Affine/IR/AffineOps.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/IR/IRMapping.h"
#include "mlir/IR/RegionGraphTraits.h"
#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/PostOrderIterator.h"

using namespace mlir;

namespace qmlir {

bool isBranching(Operation *op) {
  return isa<scf::IfOp, scf::IndexSwitchOp, scf::ExecuteRegionOp,
             affine::AffineIfOp>(op);
}

bool isLoop(Operation *op) {
  return isa<scf::ForOp, scf::WhileOp, affine::AffineForOp>(op);
}

bool feedsJoins(Operation *op) {
  if (isa<scf::YieldOp, scf::ConditionOp, affine::AffineYieldOp>(op))
    return isLoop(op->getParentOp()) || isBranching(op->getParentOp());
  return isLoop(op) || isa<BranchOpInterface>(op);
}

/// The operand of `op` that is `distance` from the end, the last being 1. Loops
/// and yields carry their values last, as blocks and results do.
static OpOperand *fromEnd(Operation *op, size_t distance) {
  return &op->getOpOperand(op->getNumOperands() - distance);
}

static Operation *terminatorOf(Operation *op, unsigned region) {
  return op->getRegion(region).front().getTerminator();
}

static SmallVector<OpOperand *, 2> incomingOfResult(OpResult result) {
  Operation *op = result.getOwner();
  size_t distance = op->getNumResults() - result.getResultNumber();
  if (isa<scf::WhileOp>(op))
    return {fromEnd(terminatorOf(op, 0), distance)};
  if (isLoop(op))
    return {fromEnd(op, distance), fromEnd(terminatorOf(op, 0), distance)};
  SmallVector<OpOperand *, 2> incoming;
  if (isBranching(op))
    for (Region &region : op->getRegions())
      for (Block &block : region)
        if (isa<scf::YieldOp, affine::AffineYieldOp>(block.back()))
          incoming.push_back(fromEnd(&block.back(), distance));
  return incoming;
}

static SmallVector<OpOperand *, 2> incomingOfArgument(BlockArgument argument) {
  Block *block = argument.getOwner();
  SmallVector<OpOperand *, 2> incoming;
  if (!block->isEntryBlock()) {
    for (BlockOperand &edge : block->getUses()) {
      auto branch = dyn_cast<BranchOpInterface>(edge.getOwner());
      if (!branch)
        return {};
      incoming.push_back(&branch->getOpOperand(
          branch.getSuccessorOperands(edge.getOperandNumber())
              .getOperandIndex(argument.getArgNumber())));
    }
    return incoming;
  }
  Operation *op = block->getParentOp();
  if (!isLoop(op))
    return incoming;
  size_t distance = block->getNumArguments() - argument.getArgNumber();
  if (block->getParent()->getRegionNumber() == 1)
    return {fromEnd(terminatorOf(op, 0), distance)};
  return {fromEnd(op, distance),
          fromEnd(terminatorOf(op, op->getNumRegions() - 1), distance)};
}

SmallVector<OpOperand *, 2> incomingOperands(Value value) {
  if (auto result = dyn_cast<OpResult>(value))
    return incomingOfResult(result);
  return incomingOfArgument(cast<BlockArgument>(value));
}

SmallVector<Block *, 1> blocksInOrder(Region &region) {
  if (region.empty())
    return {};
  if (region.hasOneBlock())
    return {&region.front()};
  llvm::ReversePostOrderTraversal<Block *> order(&region.front());
  return SmallVector<Block *, 1>(order.begin(), order.end());
}

static void collectJoins(Operation *parent, SmallVectorImpl<Value> &joins) {
  auto add = [&](ValueRange values) {
    for (Value value : values)
      if (isQuantum(value.getType()) && !incomingOperands(value).empty())
        joins.push_back(value);
  };
  for (Region &region : parent->getRegions()) {
    for (Block *block : blocksInOrder(region)) {
      add(block->getArguments());
      for (Operation &op : *block) {
        if (op.getNumRegions() == 0)
          continue;
        collectJoins(&op, joins);
        add(op.getResults());
      }
    }
  }
}

SmallVector<Value> collectJoins(Operation *circuit) {
  SmallVector<Value> joins;
  collectJoins(circuit, joins);
  return joins;
}

DenseMap<Value, Value> findTrivialJoins(ArrayRef<Value> joins) {
  // Optimistic: a join is null until an incoming value is known, and itself
  // once two disagree.
  DenseMap<Value, Value> sources;
  for (Value join : joins)
    sources[join] = nullptr;
  for (bool changed = true; changed;) {
    changed = false;
    for (Value join : joins) {
      if (sources[join] == join)
        continue;
      Value source;
      for (OpOperand *operand : incomingOperands(join)) {
        Value incoming = sources.lookup_or(operand->get(), operand->get());
        if (incoming && incoming != source)
          source = source ? join : incoming;
      }
      if (source &&
          !source.getParentRegion()->isAncestor(join.getParentRegion()))
        source = join;
      changed |= std::exchange(sources[join], source) != source;
    }
  }
  for (Value join : joins)
    if (!sources[join] || sources[join] == join)
      sources.erase(join);
  return sources;
}

Operation *copyWithResults(Operation *op, TypeRange types) {
  Operation *copy =
      Operation::create(op->getLoc(), op->getName(), types, op->getOperands(),
                        op->getRawDictionaryAttrs(), op->getPropertiesStorage(),
                        op->getSuccessors(), op->getNumRegions());
  OpBuilder(op).insert(copy);
  for (auto [to, from] : llvm::zip(copy->getRegions(), op->getRegions()))
    to.takeBody(from);
  return copy;
}

/// Erases an operand that feeds a join, minding the segments of its owner.
static void eraseFeed(Operation *op, unsigned position) {
  if (auto loop = dyn_cast<affine::AffineForOp>(op))
    return loop.getInitsMutable().erase(position -
                                        loop.getNumControlOperands());
  auto branch = dyn_cast<BranchOpInterface>(op);
  if (!branch)
    return op->eraseOperand(position);
  for (unsigned i = 0; i < op->getNumSuccessors(); ++i) {
    SuccessorOperands operands = branch.getSuccessorOperands(i);
    if (operands.empty())
      continue;
    unsigned first = operands.getOperandIndex(0);
    if (position >= first && position < first + operands.size())
      return operands.erase(position - first);
  }
}

static void eraseResults(Operation *op, const DenseMap<Value, Value> &erased) {
  auto kept =
      llvm::filter_to_vector(ValueRange(op->getResults()), [&](Value result) {
        return !erased.contains(result);
      });
  Operation *copy = copyWithResults(op, ValueRange(kept).getTypes());
  for (auto [from, to] : llvm::zip(kept, copy->getResults()))
    from.replaceAllUsesWith(to);
  op->erase();
  if (!isa<scf::IfOp, affine::AffineIfOp>(copy) || !kept.empty())
    return;
  Region &otherwise = copy->getRegion(1);
  if (!otherwise.empty() && llvm::hasSingleElement(otherwise.front()))
    otherwise.front().erase();
}

/// Canonicalization can move a gate from the first region of a loop to the
/// second, and pass its views along. This passes their indices instead.
static void rebuildViewsAfterCondition(scf::WhileOp loop) {
  auto viewOf = [&](Value value) -> Operation * {
    Operation *op = value.getDefiningOp();
    return op && op->hasTrait<IsView>() && op->getParentOp() == loop ? op
                                                                     : nullptr;
  };
  SmallVector<Value> old = loop.getConditionOp().getArgs();
  if (llvm::none_of(old, viewOf))
    return;
  llvm::SetVector<Value> passed;
  llvm::SetVector<Operation *> views;
  auto collect = [&](Value value, auto &self) -> void {
    Operation *view = viewOf(value);
    if (!view && value.getParentRegion() == &loop.getBefore())
      passed.insert(value);
    if (!view || views.contains(view))
      return;
    for (Value operand : view->getOperands())
      self(operand, self);
    views.insert(view);
  };
  for (Value value : old)
    collect(value, collect);

  ValueRange values(passed.getArrayRef());
  loop.getConditionOp().getArgsMutable().assign(values);
  auto rebuild = [&](OpBuilder builder, ValueRange from, ValueRange to) {
    IRMapping mapping;
    mapping.map(values, to);
    for (Operation *view : views)
      builder.clone(*view, mapping);
    for (auto [join, value] : llvm::zip(from, old))
      join.replaceAllUsesWith(mapping.lookupOrDefault(value));
  };
  Block *after = loop.getAfterBody();
  after->addArguments(values.getTypes(),
                      SmallVector<Location>(values.size(), loop.getLoc()));
  rebuild(OpBuilder::atBlockBegin(after), after->getArguments(),
          after->getArguments().drop_front(old.size()));
  after->eraseArguments(0, old.size());
  Operation *copy = copyWithResults(loop, values.getTypes());
  rebuild(OpBuilder(loop), loop.getResults(), copy->getResults());
  loop.erase();
}

void eraseTrivialJoins(Operation *circuit) {
  circuit->walk(rebuildViewsAfterCondition);
  SmallVector<Value> joins = collectJoins(circuit);
  DenseMap<Value, Value> sources = findTrivialJoins(joins);
  llvm::erase_if(joins, [&](Value join) { return !sources.contains(join); });

  llvm::MapVector<Operation *, SmallVector<unsigned>> feeds;
  llvm::SetVector<Operation *> owners;
  SmallVector<BlockArgument> arguments;
  for (Value join : joins) {
    for (OpOperand *operand : incomingOperands(join))
      feeds[operand->getOwner()].push_back(operand->getOperandNumber());
    if (auto argument = dyn_cast<BlockArgument>(join))
      arguments.push_back(argument);
    else
      owners.insert(join.getDefiningOp());
    join.replaceAllUsesWith(sources[join]);
  }
  for (auto &[op, positions] : feeds) {
    llvm::sort(positions, std::greater<>());
    positions.erase(llvm::unique(positions), positions.end());
    for (unsigned position : positions)
      eraseFeed(op, position);
  }
  for (BlockArgument argument : llvm::reverse(arguments))
    argument.getOwner()->eraseArgument(argument.getArgNumber());
  for (Operation *op : owners)
    eraseResults(op, sources);
}

} // namespace qmlir
