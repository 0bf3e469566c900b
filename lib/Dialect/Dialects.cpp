// The dialects and their types, and how upstream's inliner and bytecode treat
// them.

#include "qmlir/Dialect/Dialects.h"

#include "qmlir/Dialect/GateValues.h"
#include "qmlir/Dialect/Gates.h"
#include "qmlir/Dialect/Ops.h"
#include "qmlir/Dialect/Peepholes.h"

#include "mlir/Bytecode/BytecodeImplementation.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "mlir/IR/DialectImplementation.h"
#include "mlir/Transforms/InliningUtils.h"
#include "llvm/ADT/StringSwitch.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace qmlir;

//===----------------------------------------------------------------------===//
// Types
//===----------------------------------------------------------------------===//

/// A gate value's type has one entry for each qubit.
static constexpr unsigned maxGateValueQubits = 1 << 20;

static ParseResult parseSize(AsmParser &parser, int64_t &size) {
  size = ShapedType::kDynamic;
  if (succeeded(parser.parseOptionalQuestion()))
    return success();
  SMLoc loc = parser.getCurrentLocation();
  if (parser.parseInteger(size))
    return failure();
  if (size < 0)
    return parser.emitError(loc, "a register's size cannot be negative");
  return success();
}

static void printSize(AsmPrinter &printer, int64_t size) {
  if (ShapedType::isDynamic(size))
    printer << '?';
  else
    printer << size;
}

#include "qmlir/Dialect/Interfaces.cpp.inc"
#include "qmlir/Dialect/QDialect.cpp.inc"
#include "qmlir/Dialect/QsDialect.cpp.inc"

// Both files define static functions of the same names.
#define GET_TYPEDEF_CLASSES
#include "qmlir/Dialect/QTypes.cpp.inc"
// NOLINTBEGIN(readability-identifier-naming)
#define generatedTypeParser generatedStateTypeParser
#define generatedTypePrinter generatedStateTypePrinter
// NOLINTEND(readability-identifier-naming)
#define GET_TYPEDEF_CLASSES
#include "qmlir/Dialect/QsTypes.cpp.inc"

Type q::GateType::parse(AsmParser &parser) {
  SMLoc loc = parser.getCurrentLocation();
  SmallVector<Type> inputs;
  if (parser.parseLess())
    return {};
  unsigned count = 0;
  OptionalParseResult counted = parser.parseOptionalInteger(count);
  if (counted.has_value()) {
    if (failed(*counted))
      return {};
    if (count > maxGateValueQubits) {
      parser.emitError(loc) << "a gate takes at most " << maxGateValueQubits
                            << " single qubits; give it a register";
      return {};
    }
    inputs.assign(count, QubitType::get(parser.getContext()));
  } else if (parser.parseCommaSeparatedList(AsmParser::Delimiter::Paren, [&] {
               return parser.parseType(inputs.emplace_back());
             })) {
    return {};
  }
  if (parser.parseGreater())
    return {};
  return parser.getChecked<GateType>(loc, parser.getContext(), inputs);
}

void q::GateType::print(AsmPrinter &printer) const {
  if (llvm::all_of(getInputs(), isQubit))
    printer << '<' << getInputs().size() << '>';
  else
    printer << "<(" << getInputs() << ")>";
}

LogicalResult q::GateType::verify(function_ref<InFlightDiagnostic()> emitError,
                                  ArrayRef<Type> inputs) {
  if (llvm::all_of(inputs, isReference))
    return success();
  return emitError() << "a gate acts on '!q.qubit' and '!q.reg' only";
}

std::optional<int64_t> qmlir::staticSize(Type type) {
  int64_t size = 1;
  if (auto reg = dyn_cast<q::RegType>(type))
    size = reg.getSize();
  else if (auto state = dyn_cast<qs::RegType>(type))
    size = state.getSize();
  return ShapedType::isDynamic(size) ? std::nullopt : std::optional(size);
}

Type qmlir::stateTypeOf(Type type) {
  if (auto reg = dyn_cast<q::RegType>(type))
    return qs::RegType::get(type.getContext(), reg.getSize());
  return isa<q::QubitType>(type) ? qs::QubitType::get(type.getContext()) : type;
}

Type qmlir::referenceTypeOf(Type type) {
  if (auto reg = dyn_cast<qs::RegType>(type))
    return q::RegType::get(type.getContext(), reg.getSize());
  return isa<qs::QubitType>(type) ? q::QubitType::get(type.getContext()) : type;
}

//===----------------------------------------------------------------------===//
// Interfaces and canonical forms
//===----------------------------------------------------------------------===//

static LogicalResult checkVersion(Location loc, uint64_t version) {
  if (version >= 1 && version <= formatVersion)
    return success();
  return emitError(loc) << "this IR has format version " << version
                        << ", and this qmlir reads versions 1 to "
                        << formatVersion << "; upgrade qmlir";
}

namespace {

struct VersionInterface : BytecodeDialectInterface {
  explicit VersionInterface(Dialect *dialect)
      : BytecodeDialectInterface(dialect) {}

  void writeVersion(DialectBytecodeWriter &writer) const override {
    writer.writeVarInt(formatVersion);
  }

  std::unique_ptr<DialectVersion>
  readVersion(DialectBytecodeReader &reader) const override {
    uint64_t version = 0;
    if (failed(reader.readVarInt(version)) ||
        failed(checkVersion(UnknownLoc::get(getContext()), version)))
      return nullptr;
    return std::make_unique<DialectVersion>();
  }
};

struct CircuitInliner : DialectInlinerInterface {
  using DialectInlinerInterface::DialectInlinerInterface;

  bool isLegalToInline(Operation *, Operation *callee, bool) const override {
    return !callee->hasAttr("no_inline");
  }
  bool isLegalToInline(Region *, Region *, bool, IRMapping &) const override {
    return true;
  }
  bool isLegalToInline(Operation *, Region *, bool,
                       IRMapping &) const override {
    return true;
  }

  void handleTerminator(Operation *op, Block *next) const override {
    OpBuilder builder(op);
    cf::BranchOp::create(builder, op->getLoc(), next, op->getOperands());
    op->erase();
  }
  void handleTerminator(Operation *op, ValueRange results) const override {
    for (auto [result, value] : llvm::zip_equal(results, op->getOperands()))
      result.replaceAllUsesWith(value);
  }
};

/// Runs a function that moves constant operands into an operation.
template <typename Interface, bool (*Fold)(Interface)>
struct FoldOperands : OpInterfaceRewritePattern<Interface> {
  using OpInterfaceRewritePattern<Interface>::OpInterfaceRewritePattern;

  LogicalResult matchAndRewrite(Interface op,
                                PatternRewriter &rewriter) const override {
    rewriter.startOpModification(op);
    bool changed = Fold(op);
    if (changed)
      rewriter.finalizeOpModification(op);
    else
      rewriter.cancelOpModification(op);
    return success(changed);
  }
};

template <typename ApplyOp>
LogicalResult resolve(ApplyOp op, PatternRewriter &rewriter) {
  return resolveApply(op, rewriter);
}

} // namespace

//===----------------------------------------------------------------------===//
// The dialects
//===----------------------------------------------------------------------===//

template <typename DialectT>
static void listGateNames(DialectT &dialect) {
  for (GateKind kind : allGateKinds())
    dialect.gateNames.emplace_back(
        (dialect.getNamespace() + "." + info(kind).name).str(),
        dialect.getContext());
}

void q::QDialect::initialize() {
  addTypes<QubitType, RegType, GateType>();
  registerOperations();
  registerGates();
  listGateNames(*this);
  addInterfaces<CircuitInliner, VersionInterface>();
}

void qs::QsDialect::initialize() {
  addTypes<QubitType, RegType>();
  registerOperations();
  registerGates();
  listGateNames(*this);
  addInterfaces<CircuitInliner, VersionInterface>();
}

void q::QDialect::getCanonicalizationPatterns(
    RewritePatternSet &patterns) const {
  patterns.add<FoldOperands<GateOp, foldAngles>,
               FoldOperands<IndexedOp, foldIndices>>(getContext());
  patterns.add(resolve<ApplyOp>);
}

void qs::QsDialect::getCanonicalizationPatterns(
    RewritePatternSet &patterns) const {
  patterns.add(resolve<ApplyOp>);
  populatePeepholes(patterns);
}

Operation *q::QDialect::materializeConstant(OpBuilder &builder, Attribute value,
                                            Type type, Location loc) {
  return arith::ConstantOp::materialize(builder, value, type, loc);
}

Operation *qs::QsDialect::materializeConstant(OpBuilder &builder,
                                              Attribute value, Type type,
                                              Location loc) {
  return arith::ConstantOp::materialize(builder, value, type, loc);
}

LogicalResult q::QDialect::verifyOperationAttribute(Operation *op,
                                                    NamedAttribute attribute) {
  StringAttr name = attribute.getName();
  Attribute value = attribute.getValue();
  if (name == versionAttrName && isa<IntegerAttr>(value))
    return checkVersion(op->getLoc(),
                        cast<IntegerAttr>(value).getValue().getLimitedValue());
  bool isCircuit = op->hasTrait<IsCircuit>();
  bool fits =
      llvm::StringSwitch<bool>(name)
          .Case(entryAttrName, isCircuit)
          .Cases({infidelityAttrName, distanceAttrName}, isa<FloatAttr>(value))
          .Cases({initialLayoutAttrName, finalLayoutAttrName},
                 isa<DenseI64ArrayAttr>(value))
          .Cases({adjointAttrName, controlledAttrName},
                 isCircuit && isa<FlatSymbolRefAttr>(value))
          .Cases({computeAttrName, uncomputeAttrName}, isa<UnitAttr>(value))
          .Cases({delayAttrName, boxAttrName},
                 isa<BarrierOp, qs::BarrierOp>(op) && isa<StringAttr>(value))
          .Default(false);
  if (fits)
    return success();
  return op->emitOpError() << "cannot have the attribute " << name << " = "
                           << value;
}

LogicalResult q::QDialect::verifyRegionArgAttribute(Operation *op, unsigned,
                                                    unsigned,
                                                    NamedAttribute attribute) {
  if ((attribute.getName() == nameAttrName &&
       isa<StringAttr>(attribute.getValue())) ||
      attribute.getName() == physicalAttrName)
    return success();
  return op->emitOpError() << "cannot have the argument attribute "
                           << attribute.getName() << " = "
                           << attribute.getValue();
}

LogicalResult q::QDialect::verifyRegionResultAttribute(
    Operation *op, unsigned region, unsigned result, NamedAttribute attribute) {
  return verifyRegionArgAttribute(op, region, result, attribute);
}
