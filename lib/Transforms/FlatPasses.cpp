// The passes that run algorithms of the flat layer on every block of the qs
// dialect: whole circuits, loop bodies and branches alike.

#include "FlatBlock.h"

#include "qmlir/Circuit/Steps.h"
#include "qmlir/Dialect/Circuits.h"
#include "qmlir/Dialect/Gates.h"
#include "qmlir/Dialect/Joins.h"
#include "qmlir/Passes.h"

#include "llvm/ADT/StringExtras.h"

using namespace mlir;

namespace qmlir {

#define GEN_PASS_DEF_CANCELGATES
#define GEN_PASS_DEF_FUSEGATES
#define GEN_PASS_DEF_LOWERTOBASIS
#define GEN_PASS_DEF_REWRITEFLAT
#include "qmlir/Passes.h.inc"

namespace {

struct Request {
  ArrayRef<std::string> steps;
  ArrayRef<std::string> basis;
  double tolerance;
};

/// Names that are not gates are opaque circuits, or what every basis has.
FailureOr<Basis> parseBasis(ModuleOp module, ArrayRef<std::string> names) {
  if (names.empty())
    return Basis::everything();
  Basis basis;
  for (const std::string &name : names) {
    if (name == "clifford+t") {
      for (GateKind kind :
           {GateKind::X, GateKind::Y, GateKind::Z, GateKind::H, GateKind::S,
            GateKind::Sdg, GateKind::T, GateKind::Tdg, GateKind::CX})
        basis.add(kind);
    } else if (std::optional<GateKind> kind = gateNamed(name)) {
      basis.add(*kind);
    } else if (!module.lookupSymbol(name) &&
               !llvm::is_contained({"measure", "reset", "barrier", "delay"},
                                   StringRef(name))) {
      return emitError(module.getLoc())
             << "the basis names '" << name << "', which is no gate";
    }
  }
  return basis;
}

class FlatRewriter {
public:
  FlatRewriter(ModuleOp module, const Request &request, const Basis &basis,
               std::vector<FlatStep> steps)
      : request(request), graph(module), target(basis), steps(std::move(steps)),
        lowers(!basis.isEverything() &&
               llvm::is_contained(request.steps, "decompose")) {}

  LogicalResult rewrite(Operation *parent, double tolerance);

  bool isCalled(Operation *circuit) const { return graph.isCalled(circuit); }

  double infidelity = 0;

private:
  LogicalResult rewrite(Block &block, double tolerance);
  bool decomposeOthers(ArrayRef<Operation *> others);
  void decompose(GateBuilder &gates, Location loc, GateKind kind,
                 MutableArrayRef<Value> qubits, ArrayRef<Angle> angles);
  LogicalResult checkOther(Operation *op) const;
  LogicalResult refuse(Location loc, const Twine &what) const;

  const Request &request;
  CircuitGraph graph;
  Target target;
  std::vector<FlatStep> steps;
  bool lowers;
};

LogicalResult FlatRewriter::refuse(Location loc, const Twine &what) const {
  return emitError(loc) << what << " cannot be written in the basis "
                        << llvm::join(request.basis, ",");
}

/// Follows definitions until a gate is in the basis or fits the flat layer.
void FlatRewriter::decompose(GateBuilder &gates, Location loc, GateKind kind,
                             MutableArrayRef<Value> qubits,
                             ArrayRef<Angle> angles) {
  const Definition *definition = target.decomposer.definitionOf(kind);
  bool isFlat = Gate::canHold(kind) &&
                llvm::all_of(angles, std::mem_fn(&Angle::isConstant));
  if (!definition || isFlat) {
    Operation *op = gates.create(loc, kind, qubits, angles);
    llvm::copy(op->getResults(), qubits.begin());
    return;
  }
  for (const Step &step : *definition) {
    SmallVector<Value> operands;
    for (uint8_t position : step.operands)
      operands.push_back(qubits[position]);
    decompose(gates, loc, step.kind, operands,
              gates.anglesOf(loc, step, angles));
    for (auto [position, state] : llvm::zip(step.operands, operands))
      qubits[position] = state;
  }
}

/// Decomposes the gates that are too wide for the flat layer, or have run-time
/// angles. Returns whether there were any.
bool FlatRewriter::decomposeOthers(ArrayRef<Operation *> others) {
  bool changed = false;
  for (Operation *op : others) {
    auto gate = dyn_cast<GateOp>(op);
    if (!gate || !target.decomposer.definitionOf(gate.getKind()) ||
        !llvm::all_of(op->getResultTypes(), isQubit))
      continue;
    OpBuilder builder(op);
    GateBuilder gates(builder, op->getDialect());
    SmallVector<Value> qubits = gate.getQubits();
    decompose(gates, op->getLoc(), gate.getKind(), qubits, getAngles(op));
    op->replaceAllUsesWith(qubits);
    op->erase();
    changed = true;
  }
  return changed;
}

LogicalResult FlatRewriter::checkOther(Operation *op) const {
  if (auto gate = dyn_cast<GateOp>(op);
      gate && !target.basis().contains(gate.getKind()))
    return refuse(op->getLoc(), "'" + StringRef(info(gate.getKind()).name) +
                                    (llvm::all_of(op->getResultTypes(), isQubit)
                                         ? "'"
                                         : "' on a whole register"));
  if (isa<qs::ApplyOp>(op))
    return refuse(op->getLoc(), "this modified gate");
  auto call = dyn_cast<qs::CallOp>(op);
  if (call && graph.lookup(calleeName(op)).isExternal() &&
      !llvm::is_contained(request.basis, call.getCallee()))
    return emitError(op->getLoc()) << "'" << call.getCallee()
                                   << "' is opaque, so it cannot be lowered; "
                                   << "list it in the basis to keep it";
  return success();
}

LogicalResult FlatRewriter::rewrite(Block &block, double tolerance) {
  auto flat = std::make_unique<FlatBlock>(block);
  if (lowers && decomposeOthers(flat->getOthers()))
    flat = std::make_unique<FlatBlock>(block);
  bool changed = runSteps(steps, flat->circuit, target, tolerance);
  if (lowers) {
    for (const Gate &gate : flat->circuit.gates)
      if (!target.basis().contains(gate.kind))
        return refuse(flat->locationOf(gate), "'" + describe(gate) + "'");
    for (Operation *op : flat->getOthers())
      if (failed(checkOther(op)))
        return failure();
  }
  infidelity += flat->circuit.infidelity;
  if (changed || flat->hasSparePhases())
    flat->writeBack();
  for (Operation *op : flat->getOthers())
    if (failed(rewrite(op, isBranching(op) ? tolerance : 0)))
      return failure();
  return success();
}

LogicalResult FlatRewriter::rewrite(Operation *parent, double tolerance) {
  for (Region &region : parent->getRegions())
    for (Block &block : region)
      // Any block but the first may be in a loop.
      if (block.mightHaveTerminator() &&
          failed(rewrite(block, block.isEntryBlock() ? tolerance : 0)))
        return failure();
  return success();
}

LogicalResult rewriteFlat(ModuleOp module, const Request &request) {
  FailureOr<Basis> basis = parseBasis(module, request.basis);
  if (failed(basis))
    return failure();
  std::vector<FlatStep> steps;
  for (const std::string &name : request.steps) {
    steps.push_back(stepNamed(name));
    if (!steps.back())
      return emitError(module.getLoc()) << "there is no step '" << name << "'";
  }

  FlatRewriter rewriter(module, request, *basis, std::move(steps));
  Operation *entry = findEntry(module);
  for (qs::CircuitOp circuit : module.getOps<qs::CircuitOp>()) {
    bool runsOnce = circuit == entry && !rewriter.isCalled(circuit);
    if (failed(rewriter.rewrite(circuit, runsOnce ? request.tolerance : 0)))
      return failure();
  }
  if (rewriter.infidelity != 0) {
    auto before = module->getAttrOfType<FloatAttr>(infidelityAttrName);
    double sum = rewriter.infidelity + (before ? before.getValueAsDouble() : 0);
    module->setAttr(infidelityAttrName, Builder(module).getF64FloatAttr(sum));
  }
  return success();
}

struct CancelGatesPass : impl::CancelGatesBase<CancelGatesPass> {
  using Base::Base;
  void runOnOperation() override {
    if (failed(rewriteFlat(getOperation(), {{"cancel"}, {}, tolerance})))
      signalPassFailure();
  }
};

struct FuseGatesPass : impl::FuseGatesBase<FuseGatesPass> {
  using Base::Base;
  void runOnOperation() override {
    if (failed(rewriteFlat(getOperation(), {{"fuse"}, *basis, tolerance})))
      signalPassFailure();
  }
};

struct LowerToBasisPass : impl::LowerToBasisBase<LowerToBasisPass> {
  using Base::Base;
  void runOnOperation() override {
    if (failed(rewriteFlat(getOperation(),
                           {{"decompose", "lower"}, *basis, tolerance})))
      signalPassFailure();
  }
};

struct RewriteFlatPass : impl::RewriteFlatBase<RewriteFlatPass> {
  using Base::Base;
  void runOnOperation() override {
    if (failed(rewriteFlat(getOperation(), {*steps, *basis, tolerance})))
      signalPassFailure();
  }
};

} // namespace
} // namespace qmlir
