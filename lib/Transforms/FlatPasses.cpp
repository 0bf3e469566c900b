// The passes that run algorithms of the flat layer.

#include "FlatRewriter.h"

#include "qmlir/Passes.h"

using namespace mlir;

namespace qmlir {

#define GEN_PASS_DEF_CANCELGATES
#define GEN_PASS_DEF_DROPUNMEASURED
#define GEN_PASS_DEF_FOLDPHASES
#define GEN_PASS_DEF_FUSEGATES
#define GEN_PASS_DEF_LOWERTOBASIS
#define GEN_PASS_DEF_MERGEROTATIONS
#define GEN_PASS_DEF_PROPAGATESTATES
#define GEN_PASS_DEF_REDUCETCOUNT
#define GEN_PASS_DEF_RESYNTHESIZECLIFFORDS
#define GEN_PASS_DEF_RESYNTHESIZECNOTS
#define GEN_PASS_DEF_RESYNTHESIZEPAIRS
#define GEN_PASS_DEF_REWRITEFLAT
#define GEN_PASS_DEF_SLIDEGATES
#include "qmlir/Passes.h.inc"

namespace {

/// A pass that is one step, with a basis and a tolerance.
#define STEP_PASS(NAME, STEP)                                                  \
  struct NAME##Pass : impl::NAME##Base<NAME##Pass> {                           \
    using Base::Base;                                                          \
    void runOnOperation() override {                                           \
      if (failed(rewriteFlat(getOperation(), {{STEP}, *basis, tolerance})))    \
        signalPassFailure();                                                   \
    }                                                                          \
  }

STEP_PASS(FuseGates, "fuse");
STEP_PASS(LowerToBasis, "lower");
STEP_PASS(FoldPhases, "fold");
STEP_PASS(MergeRotations, "merge");
STEP_PASS(ResynthesizeCnots, "cnots");
STEP_PASS(ResynthesizeCliffords, "cliffords");
STEP_PASS(ResynthesizePairs, "pairs");
STEP_PASS(SlideGates, "slide");
STEP_PASS(ReduceTCount, "todd");

#undef STEP_PASS

struct CancelGatesPass : impl::CancelGatesBase<CancelGatesPass> {
  using Base::Base;
  void runOnOperation() override {
    if (failed(rewriteFlat(getOperation(), {{"cancel"}, {}, tolerance})))
      signalPassFailure();
  }
};

/// Knowledge passes a barrier only once the gates beside it are gone.
constexpr unsigned maxBarriers = 16;

struct PropagateStatesPass : impl::PropagateStatesBase<PropagateStatesPass> {
  using Base::Base;
  void runOnOperation() override {
    FlatRequest request = {{"propagate"}};
    request.assumptions.startAtZero = assumeZero;
    request.maxRepeats = maxBarriers;
    if (failed(rewriteFlat(getOperation(), request)))
      signalPassFailure();
  }
};

struct DropUnmeasuredPass : impl::DropUnmeasuredBase<DropUnmeasuredPass> {
  void runOnOperation() override {
    FlatRequest request = {{"drop-dead"}};
    request.assumptions.areDiscarded = true;
    request.maxRepeats = maxBarriers;
    if (failed(rewriteFlat(getOperation(), request)))
      signalPassFailure();
  }
};

struct RewriteFlatPass : impl::RewriteFlatBase<RewriteFlatPass> {
  using Base::Base;
  void runOnOperation() override {
    if (failed(rewriteFlat(getOperation(), {*steps, *basis, tolerance, threads,
                                            keepRotations, *approximations})))
      signalPassFailure();
  }
};

} // namespace
} // namespace qmlir
