// Writes, beside each circuit, a classical function that only counts.
// python/qmlir/_count/summation.py answers its calls of the hook.

#include "Passes.h"
#include "Slice.h"

#include "qmlir/Dialect/Circuits.h"
#include "qmlir/Dialect/Joins.h"
#include "qmlir/Qir/Calls.h"

#include "mlir/Dialect/Arith/Utils/Utils.h"
#include "mlir/IR/IRMapping.h"
#include "mlir/Pass/PassManager.h"
#include "mlir/Pass/PassRegistry.h"
#include "llvm/Support/JSON.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace mlir;

namespace qmlir {

#define GEN_PASS_DEF_COUNTRESOURCES
#include "qmlir/CountingPasses.h.inc"

namespace {

namespace json = llvm::json;
using Is = arith::CmpIPredicate;

enum class Hook : uint8_t { Start, Sum, Next, Open, Arm, Choose, Repeat, End };

/// A loop of at most so many cheap iterations is quicker to run than to sum.
constexpr int64_t maxDirectTrips = 1024;

class CounterWriter {
public:
  CounterWriter(ModuleOp module, bool bounds)
      : module(module), flow(module), slice(flow, module, bounds), calls(module) {}

  LogicalResult run(FunctionOpInterface entry);

private:
  /// What one pass through a block costs, apart from its branches and loops.
  struct Site {
    std::map<std::string, int64_t> gates, opaque, calls;
    /// Allocations that are not written yet: their sum, and its highest point.
    int64_t live = 0, peak = 0;
  };

  bool isFixed(Operation *op);
  bool isLeaf(Operation *op);
  void tally(Operation *op, Site &site);
  unsigned addSite(const Site &site, Operation *where, bool isBody = false);

  Type typeOf(Value value) const {
    return isReference(value.getType()) ? IndexType::get(module->getContext())
                                        : value.getType();
  }
  bool isPassed(Value value) const {
    return slice.isNeeded(value) &&
           !(isReference(value.getType()) && staticSize(value.getType()));
  }
  SmallVector<Value> passed(ValueRange values) const {
    return llvm::filter_to_vector(values, [&](Value v) { return isPassed(v); });
  }
  SmallVector<Type> typesOf(ValueRange values) const {
    return llvm::map_to_vector(passed(values), [&](Value v) { return typeOf(v); });
  }
  Value lookup(Value value);
  /// The counterparts of those `values` that become needed `joins`.
  SmallVector<Value> lookup(ValueRange values, ValueRange joins);

  Value hook(Hook code, Value first = {}, Value second = {});
  Value cell(int64_t number);
  void addTo(Value address, Value amount, unsigned width);
  void changeLive(Value change, Value rise);
  void flushLive(Site &site);
  void noteDecision(Operation *op);
  Value tripsOf(scf::ForOp loop);

  func::FuncOp counterOf(FunctionOpInterface function);
  void writeBlock(Block &block, bool isBody = false);
  void writeOps(Block &block, Site &site);
  void write(Operation *op, Site &site);
  void writeClassical(Operation *op);
  void writeAsItIs(Operation *op);
  void writeCostliest(Operation *op, Site &site);
  void writeOnce(Operation *op);
  void writeSum(scf::ForOp loop, const Polynomial &polynomial);

  ModuleOp module;
  Flow flow;
  Slice slice;
  Calls calls;
  IRMapping mapping;
  Value memory;
  DenseMap<Operation *, std::optional<Polynomial>> polynomials;
  DenseMap<Operation *, unsigned> decisions;
  DenseMap<Operation *, bool> fixed;
  llvm::MapVector<Operation *, func::FuncOp> counters;
  json::Array sites, sums, repeats;
  json::Object fixedSites, arities;
  bool isInFreeRecursion = false;
  bool isBound = false;
  bool hasFailed = false;
};

/// Whether an operation or circuit always costs the same and needs no code.
bool CounterWriter::isFixed(Operation *op) {
  if (!slice.isKept(op))
    return true;
  if (FunctionOpInterface callee = flow.calleeOf(op))
    return !slice.isNeeded(op) && fixed.lookup(callee);
  return op->getNumRegions() == 0 && !slice.isNeeded(op);
}

bool CounterWriter::isLeaf(Operation *op) {
  auto loop = dyn_cast<scf::ForOp>(op);
  return loop && polynomials.lookup(op) &&
         llvm::all_of(loop.getOps(), [&](Operation &inner) { return isFixed(&inner); });
}

void CounterWriter::tally(Operation *op, Site &site) {
  if (FunctionOpInterface callee = flow.calleeOf(op); callee && flow.isQuantum(op)) {
    std::string name = json::fixUTF8(callee.getName());
    ++(callee.isExternal() ? site.opaque : site.calls)[name];
    if (callee.isExternal())
      arities[name] = llvm::count_if(callee.getArgumentTypes(), isQuantum);
  } else if (isa<q::MeasureOp>(op)) {
    ++site.gates["measure"];
  } else if (auto gate = dyn_cast<GateOp>(op);
             gate && gate.getKind() != GateKind::GPhase) {
    ++site.gates[std::string(info(gate.getKind()).name)];
  }
}

json::Object describe(const std::map<std::string, int64_t> &counts) {
  json::Object object;
  for (const auto &[name, count] : counts)
    object[name] = count;
  return object;
}

unsigned CounterWriter::addSite(const Site &site, Operation *where, bool isBody) {
  auto function = dyn_cast<FunctionOpInterface>(where);
  function = function ? function : where->getParentOfType<FunctionOpInterface>();
  sites.push_back(json::Object{{"circuit", json::fixUTF8(function.getName())},
                               {"is_body", isBody},
                               {"gates", describe(site.gates)},
                               {"opaque", describe(site.opaque)},
                               {"calls", describe(site.calls)}});
  return sites.size() - 1;
}

Value CounterWriter::lookup(Value value) {
  if (isReference(value.getType()))
    if (std::optional<int64_t> size = staticSize(value.getType()))
      return calls.index(*size);
  if (Value known = mapping.lookupOrNull(value); known && !flow.isMeasured(value))
    return known;
  if (!std::exchange(hasFailed, true))
    calls.emitError() << "this size depends on a measurement, so it cannot be counted";
  return ub::PoisonOp::create(calls, typeOf(value));
}

SmallVector<Value> CounterWriter::lookup(ValueRange values, ValueRange joins) {
  SmallVector<Value> result;
  for (auto [value, join] : llvm::zip(values, joins))
    if (isPassed(join))
      result.push_back(lookup(value));
  return result;
}

Value CounterWriter::hook(Hook code, Value first, Value second) {
  Value zero = calls.integer(0);
  return calls.valueOf("qmlirRtHook",
                       {calls.integer(int64_t(code)), first ? first : zero,
                        second ? second : zero, memory},
                       calls.getI64Type());
}

/// The memory holds the live qubits and their peak, four words for each
/// decision, and two for each site.
Value CounterWriter::cell(int64_t number) {
  return calls.word(memory, calls.integer(number));
}

void CounterWriter::addTo(Value address, Value amount, unsigned width) {
  Type type = calls.getIntegerType(width);
  Value sum = arith::AddIOp::create(
      calls, LLVM::LoadOp::create(calls, type, address, /*alignment=*/8),
      width == 64 ? amount : arith::ExtUIOp::create(calls, type, amount));
  LLVM::StoreOp::create(calls, sum, address, /*alignment=*/8);
}

void CounterWriter::changeLive(Value change, Value rise) {
  Type word = calls.getI64Type();
  Value top = arith::AddIOp::create(
      calls, LLVM::LoadOp::create(calls, word, cell(0)), rise);
  Value peak = arith::MaxSIOp::create(
      calls, LLVM::LoadOp::create(calls, word, cell(1)), top);
  LLVM::StoreOp::create(calls, peak, cell(1));
  addTo(cell(0), change, 64);
}

void CounterWriter::flushLive(Site &site) {
  if (site.live != 0 || site.peak != 0)
    changeLive(calls.integer(site.live), calls.integer(site.peak));
  site.live = site.peak = 0;
}

/// Sets one bit for each way that a decision has gone.
void CounterWriter::noteDecision(Operation *op) {
  auto it = decisions.find(op);
  if (it == decisions.end())
    return;
  Value a = lookup(op->getOperand(0));
  Value b = lookup(op->getOperand(1));
  Value zero = arith::ConstantOp::create(calls, calls.getZeroAttr(a.getType()));
  SmallVector<Value, 4> ways = {arith::CmpIOp::create(calls, Is::sgt, a, b)};
  auto comparison = dyn_cast<arith::CmpIOp>(op);
  if (comparison)
    ways.push_back(arith::CmpIOp::create(calls, Is::slt, a, b));
  if (isa<arith::MinUIOp, arith::MaxUIOp>(op) ||
      (comparison && comparison.getPredicate() >= Is::ult))
    for (Value side : {a, b})
      ways.push_back(arith::CmpIOp::create(calls, Is::slt, side, zero));
  for (auto [i, way] : llvm::enumerate(ways)) {
    Value address = cell(2 + 4 * it->second + i);
    Value bit = arith::SelectOp::create(calls, way, calls.integer(2), calls.integer(1));
    Value seen = LLVM::LoadOp::create(calls, calls.getI64Type(), address);
    LLVM::StoreOp::create(calls, arith::OrIOp::create(calls, seen, bit), address);
  }
}

Value CounterWriter::tripsOf(scf::ForOp loop) {
  bool isUnsigned = loop.getUnsignedCmp();
  auto widen = [&](Value value) {
    return convertScalarToDtype(calls, calls.getLoc(),
                                value.getType().isIndex() ? calls.toInteger(value) : value,
                                calls.getI64Type(), isUnsigned);
  };
  Value lower = widen(lookup(loop.getLowerBound()));
  Value upper = widen(lookup(loop.getUpperBound()));
  Value one = calls.integer(1);
  Value span = arith::SubIOp::create(calls, upper, lower);
  Value trips = arith::AddIOp::create(
      calls,
      calls.createOrFold<arith::DivUIOp>(arith::SubIOp::create(calls, span, one),
                                         widen(lookup(loop.getStep()))),
      one);
  Value runs = arith::CmpIOp::create(calls, isUnsigned ? Is::ult : Is::slt, lower, upper);
  return arith::SelectOp::create(calls, runs, trips, calls.integer(0));
}

/// The hook names the next iteration to run, from 1, or 0 for none.
void CounterWriter::writeSum(scf::ForOp loop, const Polynomial &polynomial) {
  Value trips = tripsOf(loop);
  if (isLeaf(loop)) {
    Site site;
    for (Operation &op : loop.getOps())
      tally(&op, site);
    return addTo(cell(2 + 4 * decisions.size() + 2 * addSite(site, loop)), trips, 128);
  }
  bool isCheap = !loop.getBody()
                      ->walk([&](Operation *op) {
                        bool isDeep = isLoop(op) || flow.calleeOf(op);
                        return isDeep && !isFixed(op) && !isLeaf(op)
                                   ? WalkResult::interrupt()
                                   : WalkResult::advance();
                      })
                      .wasInterrupted();
  json::Array own;
  for (Operation *op : polynomial.decisions)
    own.push_back(decisions[op]);
  Value number = calls.integer(sums.size());
  sums.push_back(json::Object{{"degree", polynomial.degree},
                              {"varies", slice.isNeeded(loop.getInductionVar())},
                              {"decisions", std::move(own)}});
  Value zero = calls.integer(0);
  Value one = calls.integer(1);
  calls.require(arith::CmpIOp::create(calls, Is::sge, trips, zero),
                "this loop has more than 2^63 iterations");
  Value isDirect = arith::CmpIOp::create(calls, Is::sle, trips,
                                         calls.integer(isCheap ? maxDirectTrips : 1));
  auto after = [&](Value current, Hook code) {
    auto choice = scf::IfOp::create(calls, calls.getI64Type(), isDirect, true);
    OpBuilder::InsertionGuard guard(calls);
    calls.setInsertionPointToStart(choice.thenBlock());
    Value next = arith::SelectOp::create(
        calls, arith::CmpIOp::create(calls, Is::slt, current, trips),
        arith::AddIOp::create(calls, current, one), zero);
    scf::YieldOp::create(calls, next);
    calls.setInsertionPointToStart(choice.elseBlock());
    scf::YieldOp::create(calls, hook(code, number, trips));
    return choice.getResult(0);
  };
  Type word = calls.getI64Type();
  auto samples = scf::WhileOp::create(calls, word, after(zero, Hook::Sum));
  OpBuilder::InsertionGuard guard(calls);
  Value k = calls.createBlock(&samples.getBefore(), {}, word, loop.getLoc())->getArgument(0);
  scf::ConditionOp::create(calls, arith::CmpIOp::create(calls, Is::ne, k, zero), k);
  k = calls.createBlock(&samples.getAfter(), {}, word, loop.getLoc())->getArgument(0);
  Value steps = getValueOrCreateCastToIndexLike(
      calls, loop.getLoc(), loop.getStep().getType(), arith::SubIOp::create(calls, k, one));
  mapping.map(loop.getInductionVar(),
              arith::AddIOp::create(calls, lookup(loop.getLowerBound()),
                                    arith::MulIOp::create(calls, steps, lookup(loop.getStep())))
                  .getResult());
  writeBlock(*loop.getBody());
  scf::YieldOp::create(calls, after(k, Hook::Next));
}

void CounterWriter::writeAsItIs(Operation *op) {
  SmallVector<Value> operands;
  auto whileLoop = dyn_cast<scf::WhileOp>(op);
  auto forLoop = dyn_cast<scf::ForOp>(op);
  // A loop carries a value if either its body or its user needs it.
  auto isCarried = [&](unsigned i, bool isBefore) {
    if (whileLoop && isBefore)
      return isPassed(whileLoop.getBeforeArguments()[i]);
    return isPassed(op->getResult(i)) ||
           (forLoop && isPassed(forLoop.getRegionIterArg(i))) ||
           (whileLoop && isPassed(whileLoop.getAfterArguments()[i]));
  };
  auto carried = [&](ValueRange values, bool isBefore) {
    SmallVector<Value> chosen;
    for (auto [i, value] : llvm::enumerate(values))
      if (isCarried(i, isBefore))
        chosen.push_back(value);
    return chosen;
  };
  auto lookupAll = [&](ArrayRef<Value> values) {
    return llvm::map_to_vector(values, [&](Value value) { return lookup(value); });
  };
  size_t numDeciders = whileLoop ? 0 : Flow::decidersOf(op).size();
  operands = lookupAll(llvm::to_vector(op->getOperands().take_front(numDeciders)));
  operands.append(lookupAll(carried(op->getOperands().drop_front(numDeciders), true)));
  SmallVector<Value> results = carried(op->getResults(), false);
  OperationState state(op->getLoc(), op->getName(), operands,
                       llvm::map_to_vector(results, [&](Value v) { return typeOf(v); }),
                       op->getAttrs());
  for (unsigned i = 0; i < op->getNumRegions(); ++i)
    state.addRegion();
  Operation *copy = calls.OpBuilder::create(state);
  mapping.map(results, copy->getResults());
  OpBuilder::InsertionGuard guard(calls);
  for (auto [from, to] : llvm::zip(op->getRegions(), copy->getRegions())) {
    if (from.empty())
      continue;
    bool isFirst = from.getRegionNumber() == 0;
    Block *block = calls.createBlock(&to);
    SmallVector<Value> arguments =
        carried(from.getArguments().drop_front(forLoop ? 1 : 0), isFirst);
    if (forLoop)
      arguments.insert(arguments.begin(), forLoop.getInductionVar());
    for (Value argument : arguments)
      mapping.map(argument, block->addArgument(typeOf(argument), op->getLoc()));
    writeBlock(from.front());
    Operation *last = from.front().getTerminator();
    if (auto test = dyn_cast<scf::ConditionOp>(last))
      scf::ConditionOp::create(calls, lookup(test.getCondition()),
                               lookupAll(carried(test.getArgs(), false)));
    else
      scf::YieldOp::create(calls, lookupAll(carried(last->getOperands(), true)));
  }
}

void CounterWriter::writeCostliest(Operation *op, Site &site) {
  isBound = true;
  SmallVector<Block *> arms;
  for (Region &region : op->getRegions())
    if (slice.hasCost(region))
      arms.push_back(&region.front());
  if (arms.size() == 1)
    return writeOps(*arms[0], site);
  flushLive(site);
  hook(Hook::Open);
  for (Block *arm : arms) {
    writeBlock(*arm);
    hook(Hook::Arm);
  }
  hook(Hook::Choose);
}

void CounterWriter::writeOnce(Operation *op) {
  json::Object place{{"kind", isLoop(op) ? "loop" : "recursion"}};
  if (auto at = op->getLoc()->findInstanceOf<FileLineColLoc>())
    place["line"] = at.getLine();
  Value number = calls.integer(repeats.size());
  repeats.push_back(std::move(place));
  hook(Hook::Open);
  if (isLoop(op)) {
    ValueRange values = op->getOperands().drop_front(isa<scf::ForOp>(op) ? 3 : 0);
    for (Region &region : op->getRegions()) {
      ValueRange formals = region.getArguments().take_back(values.size());
      mapping.map(passed(formals), lookup(values, formals));
      writeBlock(region.front());
      values = region.front().back().getOperands();
      values = values.drop_front(isa<scf::ConditionOp>(region.front().back()) ? 1 : 0);
      if (region.getRegionNumber() == 0)
        mapping.map(passed(op->getResults()), lookup(values, op->getResults()));
    }
  } else {
    llvm::SaveAndRestore inside(isInFreeRecursion, true);
    Site site;
    writeCostliest(op, site);
    flushLive(site);
    addTo(cell(2 + 4 * decisions.size() + 2 * addSite(site, op)), calls.integer(1), 128);
  }
  hook(Hook::Repeat, number);
}

void CounterWriter::writeClassical(Operation *op) {
  Value result;
  if (auto view = dyn_cast<q::SliceOp>(op)) {
    OpFoldResult size = cast<IndexedOp>(op).getMixedIndices()[1];
    result = isa<Value>(size) ? lookup(cast<Value>(size))
                              : getValueOrCreateConstantIndexOp(calls, op->getLoc(), size);
  } else if (isa<q::ConcatOp>(op)) {
    result = arith::AddIOp::create(calls, lookup(op->getOperand(0)), lookup(op->getOperand(1)));
  } else if (isa<q::CastOp, q::SizeOp>(op)) {
    result = lookup(op->getOperand(0));
  } else if (isa<q::BitsEqualOp, q::BitsValueOp>(op)) {
    result = readBits(calls, op, lookup(op->getOperand(0)), /*mayLoop=*/true);
  } else {
    noteDecision(op);
    Operation *copy = calls.cloneWithoutRegions(*op);
    copy->setOperands(llvm::map_to_vector(op->getOperands(), [&](Value v) { return lookup(v); }));
    if (isa<arith::SelectOp>(op))
      copy->getResult(0).setType(typeOf(op->getResult(0)));
    return mapping.map(op->getResults(), copy->getResults());
  }
  mapping.map(op->getResult(0), result);
}

void CounterWriter::write(Operation *op, Site &site) {
  calls.setLoc(op->getLoc());
  if (isFixed(op))
    return tally(op, site);
  if (isa<q::AllocOp, q::FreeOp>(op)) {
    bool frees = isa<q::FreeOp>(op);
    Value target = frees ? op->getOperand(0) : op->getResult(0);
    if (std::optional<int64_t> size = staticSize(target.getType())) {
      site.live += frees ? -*size : *size;
      site.peak = std::max(site.peak, site.live);
      return;
    }
    flushLive(site);
    Value size = lookup(op->getOperand(0));
    mapping.map(target, size);
    Value zero = calls.integer(0);
    size = calls.toInteger(size);
    calls.require(arith::CmpIOp::create(calls, Is::sge, size, zero),
                  "a register's size cannot be negative");
    return changeLive(frees ? arith::SubIOp::create(calls, zero, size) : size,
                      frees ? zero : size);
  }
  if (isBranching(op) && !slice.isNeeded(op) && !slice.repeatsFreely(op))
    return flow.isQuantum(op) ? writeCostliest(op, site) : void();
  FunctionOpInterface callee = flow.calleeOf(op);
  if (!callee && op->getNumRegions() == 0)
    return writeClassical(op);
  flushLive(site);
  if (callee && isInFreeRecursion && flow.isRecursive(op))
    return;
  if (callee) {
    SmallVector<Value> inputs = {memory};
    inputs.append(lookup(op->getOperands(), callee.getArguments()));
    if (callee.isExternal())
      return;
    auto call = func::CallOp::create(calls, counterOf(callee), inputs);
    auto next = call.result_begin();
    for (auto [result, value] : llvm::zip(op->getResults(), callee.front().back().getOperands()))
      if (isPassed(value))
        mapping.map(result, *next++);
      else if (isPassed(result))
        mapping.map(result, lookup(value));
    return;
  }
  if (slice.repeatsFreely(op))
    return writeOnce(op);
  noteDecision(op);
  if (std::optional<Polynomial> polynomial = polynomials.lookup(op))
    return writeSum(cast<scf::ForOp>(op), *polynomial);
  writeAsItIs(op);
}

void CounterWriter::writeOps(Block &block, Site &site) {
  for (Operation &op : block.without_terminator())
    write(&op, site);
}

void CounterWriter::writeBlock(Block &block, bool isBody) {
  Site site;
  writeOps(block, site);
  flushLive(site);
  if (isBody || !site.gates.empty() || !site.opaque.empty() || !site.calls.empty())
    addTo(cell(2 + 4 * decisions.size() + 2 * addSite(site, block.getParentOp(), isBody)),
          calls.integer(1), 128);
}

func::FuncOp CounterWriter::counterOf(FunctionOpInterface function) {
  func::FuncOp &counter = counters[function];
  if (!counter) {
    SmallVector<Type> inputs = typesOf(ValueRange(function.getArguments()));
    inputs.insert(inputs.begin(), calls.pointerType);
    counter = func::FuncOp::create(
        function.getLoc(), (function.getName() + "__count").str(),
        calls.getFunctionType(inputs, typesOf(function.front().back().getOperands())));
    counter.setPrivate();
    module.push_back(counter);
  }
  return counter;
}

LogicalResult CounterWriter::run(FunctionOpInterface entry) {
  auto originals = llvm::to_vector(module.getOps<FunctionOpInterface>());
  for (FunctionOpInterface circuit : CircuitGraph(module).calleesFirst()) {
    fixed[circuit] = llvm::all_of(circuit.getFunctionBody().getOps(),
                                  [&](Operation &op) { return isFixed(&op); });
    if (!fixed[circuit] || circuit.isExternal())
      continue;
    Site site;
    for (Operation &op : circuit.front())
      tally(&op, site);
    fixedSites[json::fixUTF8(circuit.getName())] = addSite(site, circuit, true);
  }
  module.walk([&](scf::ForOp loop) {
    if (!slice.isNeeded(loop.getOperation()))
      return;
    if (const std::optional<Polynomial> &polynomial = polynomials[loop] =
            slice.polynomialOf(loop))
      for (Operation *op : polynomial->decisions)
        decisions.try_emplace(op, decisions.size());
  });

  counterOf(entry);
  // NOLINTNEXTLINE(modernize-loop-convert): the list grows meanwhile.
  for (size_t i = 0; i < counters.size(); ++i) {
    auto [source, counter] = counters.begin()[i];
    Block &body = source->getRegion(0).front();
    calls.setInsertionPointToStart(counter.addEntryBlock());
    calls.setLoc(source->getLoc());
    memory = counter.getArgument(0);
    mapping.map(passed(body.getArguments()), counter.getArguments().drop_front());
    writeBlock(body, /*isBody=*/true);
    func::ReturnOp::create(calls, lookup(body.back().getOperands(), body.back().getOperands()));
  }

  calls.setInsertionPointToEnd(module.getBody());
  auto program = func::FuncOp::create(calls, nativeEntryName,
                                      calls.getFunctionType({}, calls.getI64Type()));
  calls.setInsertionPointToStart(program.addEntryBlock());
  int64_t numWords = 2 + 4 * decisions.size() + 2 * sites.size();
  memory = calls.valueOf("__quantum__rt__memory_allocate", calls.integer(8 * numWords),
                         calls.pointerType);
  hook(Hook::Start);
  json::Array inputs;
  SmallVector<Value> arguments = {memory};
  Site start;
  for (BlockArgument argument : entry.getArguments()) {
    Type type = argument.getType();
    auto bits = dyn_cast<MemRefType>(type);
    bool isSized = isReference(type) && !staticSize(type);
    FailureOr<Value> value = Value();
    if (bits && bits.hasStaticShape() && bits.getElementType().isInteger(1)) {
      value = memref::AllocOp::create(calls, bits).getResult();
    } else if (isSized || isPassed(argument)) {
      inputs.push_back(argument.getArgNumber());
      value = calls.input(argument.getArgNumber(), typeOf(argument));
    }
    if (failed(value))
      return failure();
    if (isPassed(argument))
      arguments.push_back(*value);
    if (isSized)
      changeLive(calls.toInteger(*value), calls.toInteger(*value));
    else if (isReference(type))
      start.peak = start.live += *staticSize(type);
  }
  flushLive(start);
  func::CallOp::create(calls, counterOf(entry), arguments);
  hook(Hook::End);
  func::ReturnOp::create(calls, calls.integer(0));

  json::Value plan = json::Object{
      {"sites", std::move(sites)},      {"fixed", std::move(fixedSites)},
      {"sums", std::move(sums)},        {"repeats", std::move(repeats)},
      {"decisions", decisions.size()},  {"arities", std::move(arities)},
      {"inputs", std::move(inputs)},    {"is_bound", isBound}};
  module->setDiscardableAttrs(NamedAttribute(
      "count.plan", calls.getStringAttr(llvm::formatv("{0}", plan).str())));
  for (FunctionOpInterface function : originals)
    function.erase();
  return failure(hasFailed);
}

struct CountResourcesPass : impl::CountResourcesBase<CountResourcesPass> {
  using Base::Base;

  void runOnOperation() override {
    ModuleOp module = getOperation();
    OpPassManager preparation(ModuleOp::getOperationName());
    if (failed(parsePassPipeline(
            "convert-val-to-mem,lower-affine,lift-cf-to-scf,lower-modifiers,"
            "decompose-controls,expand-broadcasts{loops=true},promote-variables",
            preparation)) ||
        failed(runPipeline(preparation, module)))
      return signalPassFailure();
    FailureOr<FunctionOpInterface> entry = requireEntry(module);
    if (failed(entry))
      return signalPassFailure();
    WalkResult result = module.getBodyRegion().walk([](Operation *op) {
      if (!isa<q::ApplyOp>(op) &&
          (op->getNumRegions() == 0 || isa<FunctionOpInterface>(op) ||
           !Flow::decidersOf(op).empty()))
        return WalkResult::advance();
      emitError(op->getLoc()) << "'" << op->getName() << "' cannot be counted";
      return WalkResult::interrupt();
    });
    if (result.wasInterrupted())
      return signalPassFailure();
    for (auto function : module.getOps<FunctionOpInterface>())
      insertFrees(function, function == *entry);
    if (failed(CounterWriter(module, bound).run(*entry)))
      signalPassFailure();
  }
};

} // namespace
} // namespace qmlir
