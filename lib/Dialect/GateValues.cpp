// Controls, adjoints and whole powers commute with each other, so a chain of
// them comes down to a list of controls and one exponent.

#include "qmlir/Dialect/GateValues.h"

#include "qmlir/Dialect/Gates.h"
#include "qmlir/Dialect/Ops.h"

#include <cmath>
#include <numeric>

using namespace mlir;

namespace qmlir {
namespace {

/// The most copies of a gate that a power is spelled out as.
constexpr double maxRepeats = 16;
/// Whole numbers up to here are exact, with room for an angle's digits.
constexpr double maxExponent = 1 << 20;

struct ModifiedGate {
  Operation *base = nullptr;
  SmallVector<int64_t> controls;
  double exponent = 1;
};

std::optional<ModifiedGate> unwrap(Value gate) {
  ModifiedGate result;
  while (Operation *op = gate.getDefiningOp()) {
    if (auto ctrl = dyn_cast<q::CtrlOp>(op)) {
      llvm::append_range(result.controls, ctrl.getStates());
    } else if (isa<q::AdjOp>(op)) {
      result.exponent = -result.exponent;
    } else if (isa<q::PowOp>(op)) {
      Angle exponent = getAngles(op).front();
      result.exponent *= exponent.constant;
      if (!exponent.isConstant() ||
          exponent.constant != std::rint(exponent.constant) ||
          std::abs(result.exponent) > maxExponent)
        return std::nullopt;
    } else {
      result.base = op;
      return result;
    }
    gate = op->getOperand(0);
  }
  return std::nullopt;
}

LogicalResult replaceByCall(Operation *apply, q::CircuitGateOp gate,
                            RewriterBase &rewriter) {
  auto callee = SymbolTable::lookupNearestSymbolFrom<FunctionOpInterface>(
      apply, gate.getCalleeAttr());
  if (!callee || callee->getDialect() != apply->getDialect())
    return failure();
  auto classical = gate.getInputs().begin();
  auto quantum = std::next(apply->operand_begin());
  SmallVector<Value> inputs;
  for (Type type : callee.getArgumentTypes())
    inputs.push_back(isQuantum(type) ? *quantum++ : *classical++);
  NamedAttribute name("callee", gate.getCalleeAttr());
  if (isa<q::ApplyOp>(apply))
    rewriter.replaceOpWithNewOp<q::CallOp>(apply, TypeRange(), inputs, name);
  else
    rewriter.replaceOpWithNewOp<qs::CallOp>(apply, apply->getResultTypes(),
                                            inputs, name);
  return success();
}

LogicalResult replaceByGates(Operation *apply, const ModifiedGate &gate,
                             RewriterBase &rewriter) {
  std::optional<GateKind> named =
      gateNamed(cast<q::StandardGateOp>(gate.base).getGateName());
  if (!named)
    return failure();
  const GateInfo &entry = info(*named);
  double repeats = std::abs(gate.exponent);
  if (entry.has(Hermitian))
    repeats = std::fmod(repeats, 2);
  else if (entry.has(Rotation))
    repeats = 1;
  const Step *inverse = entry.inverse ? &*entry.inverse : nullptr;
  bool inverts = gate.exponent < 0 && !entry.has(Rotation);
  if (repeats > maxRepeats || (inverts && !inverse))
    return failure();
  std::optional<GateKind> kind = inverts ? inverse->kind : *named;
  if (!gate.controls.empty())
    kind = controlledGate(*kind, gate.controls.size());
  if (!kind)
    return failure();

  Location loc = apply->getLoc();
  GateBuilder gates(rewriter, apply->getDialect());
  Angles angles = getAngles(gate.base);
  if (inverts)
    angles = gates.anglesOf(loc, *inverse, angles);
  else if (entry.has(Rotation))
    angles[0] = scale(rewriter, loc, angles[0], gate.exponent);

  SmallVector<Value> qubits = apply->getOperands().drop_front();
  SmallVector<uint8_t> positions(qubits.size());
  std::iota(positions.begin(), positions.end(), 0);
  auto flipOpenControls = [&] {
    for (auto [position, state] : llvm::zip(positions, gate.controls))
      if (state == 0)
        gates.apply(loc, GateKind::X, qubits, position, {});
  };
  flipOpenControls();
  for (int i = 0; i < repeats; ++i)
    gates.apply(loc, *kind, qubits, positions, angles);
  flipOpenControls();
  rewriter.replaceOp(apply,
                     ValueRange(qubits).take_front(apply->getNumResults()));
  return success();
}

} // namespace

LogicalResult resolveApply(Operation *apply, RewriterBase &rewriter) {
  std::optional<ModifiedGate> gate = unwrap(apply->getOperand(0));
  if (!gate)
    return failure();
  rewriter.setInsertionPoint(apply);
  if (isa<q::StandardGateOp>(gate->base))
    return replaceByGates(apply, *gate, rewriter);
  auto circuit = dyn_cast<q::CircuitGateOp>(gate->base);
  if (circuit && gate->controls.empty() && gate->exponent == 1)
    return replaceByCall(apply, circuit, rewriter);
  return failure();
}

} // namespace qmlir
