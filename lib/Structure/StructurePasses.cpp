// The passes that optimize calls, loops and branches.

#include "Inliner.h"
#include "Passes.h"
#include "Rewrites.h"
#include "Simplifier.h"

#include "qmlir/Dialect/Joins.h"
#include "qmlir/Dialect/Views.h"
#include "qmlir/OnReferences.h"

#include "mlir/IR/Verifier.h"

using namespace mlir;

namespace qmlir {

#define GEN_PASS_DEF_BRANCHBOUNDARY
#define GEN_PASS_DEF_CIRCUITINLINE
#define GEN_PASS_DEF_FOLDREGIONPHASES
#define GEN_PASS_DEF_INLINEANDCANCEL
#define GEN_PASS_DEF_LOOPBOUNDARY
#define GEN_PASS_DEF_QUANTUMGATEOPT
#define GEN_PASS_DEF_REUSEQUBITS
#define GEN_PASS_DEF_SIMPLIFYCLASSICAL
#define GEN_PASS_DEF_STRIPCIRC
#define GEN_PASS_DEF_VERSIONINDICES
#include "qmlir/StructurePasses.h.inc"

namespace {

using CircuitRewrite = function_ref<bool(q::CircuitOp, Footprints &)>;

SmallVector<q::CircuitOp> definedCircuits(ModuleOp module) {
  return llvm::filter_to_vector(
      module.getOps<q::CircuitOp>(),
      [](q::CircuitOp circuit) { return !circuit.isDeclaration(); });
}

/// Runs `rewrite` on `circuits`, and clears up after it.
void rewriteEach(ModuleOp module, ArrayRef<q::CircuitOp> circuits,
                 CircuitRewrite rewrite) {
  CircuitSummaries summaries(module);
  std::optional<Simplifier> simplifier;
  for (q::CircuitOp circuit : circuits) {
    Footprints footprints(summaries);
    if (!rewrite(circuit, footprints))
      continue;
    dropComputeMarks(circuit);
    if (!simplifier)
      simplifier.emplace(module.getContext());
    simplifier->run(circuit);
  }
}

LogicalResult rewriteModule(ModuleOp module, CircuitRewrite rewrite) {
  return onReferences(module, [&] {
    rewriteEach(module, definedCircuits(module), rewrite);
    return success();
  });
}

/// The circuit and the operations with regions in it, the inner ones first.
SmallVector<Operation *> regionOwners(q::CircuitOp circuit) {
  SmallVector<Operation *> owners;
  circuit.walk([&](Operation *op) {
    if (op->getNumRegions() != 0)
      owners.push_back(op);
  });
  return owners;
}

/// An `scf.if` is rewritten as a part of the block around it.
bool rewriteBlocks(Operation *owner, Footprints &footprints,
                   bool (*rewrite)(Block &, Footprints &)) {
  bool changed = false;
  if (!isa<scf::IfOp>(owner))
    for (Region &region : owner->getRegions())
      for (Block &block : region)
        changed |= rewrite(block, footprints);
  return changed;
}

/// Works from the inside out, so that what leaves one loop cancels outside it
/// or leaves the next.
bool optimizeGates(q::CircuitOp circuit, Footprints &footprints, bool cancels,
                   std::optional<LoopOptions> loops) {
  SmallVector<Operation *> owners = regionOwners(circuit);
  llvm::erase_if(owners, llvm::IsaPred<scf::IfOp>);
  bool changed = false;
  for (Operation *owner : owners) {
    if (cancels)
      changed |= rewriteBlocks(owner, footprints, cancelActions);
    if (loops && isLoop(owner))
      changed |= optimizeLoopBoundary(owner, footprints, *loops);
  }
  return changed;
}

bool hoistFromBranches(q::CircuitOp circuit, Footprints &footprints) {
  bool changed = false;
  for (Operation *owner : regionOwners(circuit))
    changed |= hoistFromBranch(owner, footprints);
  return changed;
}

/// For each circuit whose inverse may be in use, the length of the longest
/// chain of such circuits that starts with it.
DenseMap<StringAttr, unsigned> heightsOfInvertible(ModuleOp module) {
  DenseMap<StringAttr, unsigned> heights;
  module.walk([&](Operation *op) {
    if (isa<q::CircuitGateOp>(op))
      heights[calleeName(op)] = 1;
    auto circuit = dyn_cast<q::CircuitOp>(op);
    if (auto adjoint =
            circuit ? op->getAttrOfType<FlatSymbolRefAttr>(adjointAttrName)
                    : nullptr) {
      heights[adjoint.getAttr()] = 1;
      heights[circuit.getSymNameAttr()] = 1;
    }
  });
  CircuitGraph graph(module);
  DenseMap<StringAttr, unsigned> all;
  for (FunctionOpInterface circuit : graph.calleesFirst()) {
    unsigned height = 0;
    circuit.walk([&](Operation *op) {
      if (StringAttr callee = calleeName(op))
        height = std::max(height, all.lookup(callee));
    });
    StringAttr name = SymbolTable::getSymbolName(circuit);
    if (auto it = heights.find(name); it != heights.end())
      it->second = ++height;
    all[name] = height;
  }
  return heights;
}

struct StripCircPass : impl::StripCircBase<StripCircPass> {
  void runOnOperation() override { stripCircuits(getOperation()); }
};

struct CircuitInlinePass : impl::CircuitInlineBase<CircuitInlinePass> {
  using Base::Base;
  void runOnOperation() override {
    if (failed(onReferences(getOperation(), [&] {
          Inliner(getOperation(), growth).run([](StringAttr) { return false; });
          return success();
        })))
      signalPassFailure();
  }
};

struct InlineAndCancelPass : impl::InlineAndCancelBase<InlineAndCancelPass> {
  using Base::Base;
  void runOnOperation() override {
    if (failed(onReferences(getOperation(), [&] { return runRounds(); })))
      signalPassFailure();
  }

  LogicalResult runRounds() {
    constexpr unsigned maxHeight = 8;
    ModuleOp module = getOperation();
    Simplifier simplifier(&getContext());
    Inliner inliner(module, growth);
    DenseMap<StringAttr, unsigned> heights = heightsOfInvertible(module);
    unsigned highest = 0;
    for (auto &[name, height] : heights)
      highest = std::max(highest, height = std::min(height, maxHeight));
    std::optional<LoopOptions> loops;
    if (loopBoundary)
      loops = {runTimeAngles, sumFixedLoops};

    for (unsigned round = 0; round <= highest; ++round) {
      SmallVector<q::CircuitOp> changed = inliner.run([&](StringAttr name) {
        unsigned height = heights.lookup(name);
        return height != 0 && height + round <= highest;
      });
      if (round == 0)
        changed = definedCircuits(module);
      for (q::CircuitOp circuit : changed) {
        dropComputeMarks(circuit);
        simplifier.run(circuit);
        // Constants can show that an operation gets one qubit twice, which must
        // not be hidden by cancelling it.
        if (failed(verify(circuit)))
          return failure();
      }
      rewriteEach(module, changed, [&](auto circuit, Footprints &footprints) {
        return optimizeGates(circuit, footprints, /*cancels=*/true, loops);
      });
    }
    stripCircuits(module);
    return success();
  }
};

struct QuantumGateOptPass : impl::QuantumGateOptBase<QuantumGateOptPass> {
  using Base::Base;
  void runOnOperation() override {
    std::optional<LoopOptions> loops;
    if (loopBoundary)
      loops = {runTimeAngles, sumFixedLoops, fuse};
    if (failed(rewriteModule(getOperation(), [&](auto circuit,
                                                 auto &footprints) {
          return optimizeGates(circuit, footprints, /*cancels=*/true, loops);
        })))
      signalPassFailure();
  }
};

struct LoopBoundaryPass : impl::LoopBoundaryBase<LoopBoundaryPass> {
  using Base::Base;
  void runOnOperation() override {
    if (failed(rewriteModule(getOperation(), [&](auto circuit,
                                                 auto &footprints) {
          return optimizeGates(circuit, footprints, /*cancels=*/false,
                               LoopOptions{runTimeAngles, sumFixedLoops, fuse});
        })))
      signalPassFailure();
  }
};

struct BranchBoundaryPass : impl::BranchBoundaryBase<BranchBoundaryPass> {
  void runOnOperation() override {
    if (failed(rewriteModule(getOperation(), hoistFromBranches)))
      signalPassFailure();
  }
};

struct VersionIndicesPass : impl::VersionIndicesBase<VersionIndicesPass> {
  void runOnOperation() override {
    if (failed(
            rewriteModule(getOperation(), [](auto circuit, auto &footprints) {
              bool changed = false;
              for (Operation *owner : regionOwners(circuit))
                changed |= rewriteBlocks(owner, footprints, versionOnIndices);
              return changed;
            })))
      signalPassFailure();
  }
};

struct FoldRegionPhasesPass : impl::FoldRegionPhasesBase<FoldRegionPhasesPass> {
  void runOnOperation() override {
    if (failed(rewriteModule(getOperation(), foldRegionPhases)))
      signalPassFailure();
  }
};

struct ReuseQubitsPass : impl::ReuseQubitsBase<ReuseQubitsPass> {
  using Base::Base;
  void runOnOperation() override {
    std::optional<CircuitGraph> graph;
    if (failed(
            rewriteModule(getOperation(), [&](auto circuit, auto &footprints) {
              if (!graph)
                graph.emplace(getOperation());
              return (!onlyRecursive || graph->isRecursive(circuit)) &&
                     reuseMeasuredQubits(circuit, footprints);
            })))
      signalPassFailure();
  }
};

struct SimplifyClassicalPass
    : impl::SimplifyClassicalBase<SimplifyClassicalPass> {
  void runOnOperation() override {
    if (failed(onReferences(getOperation(), [&] {
          Simplifier simplifier(&getContext());
          for (q::CircuitOp circuit : definedCircuits(getOperation()))
            simplifier.run(circuit);
          return success();
        })))
      signalPassFailure();
  }
};

} // namespace
} // namespace qmlir
