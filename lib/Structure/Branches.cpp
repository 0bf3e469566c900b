// Hoists and sinks the actions that all arms of a branch share (QSSA, section
// 4.2).

#include "Rewrites.h"
#include "Sequences.h"

#include "mlir/Dialect/SCF/IR/SCF.h"

using namespace mlir;

namespace qmlir {

/// Moves out those that can reach one end of every arm now.
static bool moveSharedLayer(Operation *branch, MutableArrayRef<Sequence> arms,
                            End end, Footprints &footprints) {
  auto exposed = llvm::map_to_vector(
      arms, [&](Sequence &arm) { return exposedAt(end, arm, footprints); });
  bool changed = false;
  for (Entry *model : exposed.front()) {
    if (!model->guards.empty() ||
        !canCopy(model->op, branch->getParentRegion()))
      continue;
    SmallVector<Entry *> twins = {model};
    for (ArrayRef<Entry *> others : llvm::drop_begin(exposed)) {
      const auto *twin = llvm::find_if(others, [&](Entry *other) {
        return other->op && other->guards.empty() &&
               areAlike(*model->action, *other->action, footprints);
      });
      if (twin != others.end())
        twins.push_back(*twin);
    }
    if (twins.size() != arms.size())
      continue;
    OpBuilder builder(branch);
    if (end == End::Back)
      builder.setInsertionPointAfter(branch);
    copyAction(builder, model->op);
    for (Entry *twin : twins)
      twin->erase();
    changed = true;
  }
  return changed;
}

bool hoistFromBranch(Operation *branch, Footprints &footprints) {
  if (!isa<scf::IfOp, scf::IndexSwitchOp>(branch) ||
      llvm::any_of(branch->getRegions(), std::mem_fn(&Region::empty)))
    return false;
  SmallVector<Sequence> arms;
  for (Region &arm : branch->getRegions())
    arms.push_back(sequenceOf(arm.front(), footprints));
  bool changed = false;
  for (End end : {End::Front, End::Back})
    while (moveSharedLayer(branch, arms, end, footprints))
      changed = true;
  return changed;
}

} // namespace qmlir
