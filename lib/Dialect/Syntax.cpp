// The custom syntax that operations of both dialects share.

#include "OpSupport.h"

#include "qmlir/Circuit/AngleText.h"

#include "mlir/IR/Builders.h"
#include "mlir/Interfaces/FunctionImplementation.h"

#include <cmath>

using namespace mlir;

namespace qmlir {

using Operands = SmallVector<OpAsmParser::UnresolvedOperand>;

ParseResult parseAngles(OpAsmParser &parser,
                        SmallVectorImpl<OpAsmParser::UnresolvedOperand> &values,
                        DenseF64ArrayAttr &angles) {
  SmallVector<double> constants;
  auto parseAngle = [&]() -> ParseResult {
    OpAsmParser::UnresolvedOperand operand;
    OptionalParseResult parsed = parser.parseOptionalOperand(operand);
    if (!parsed.has_value())
      return parser.parseFloat(constants.emplace_back());
    values.push_back(operand);
    constants.push_back(std::numeric_limits<double>::quiet_NaN());
    return *parsed;
  };
  if (parser.parseCommaSeparatedList(AsmParser::Delimiter::OptionalParen,
                                     parseAngle))
    return failure();
  angles = parser.getBuilder().getDenseF64ArrayAttr(constants);
  return success();
}

/// Prints the shortest digits that read back as `value`.
static void printConstant(OpAsmPrinter &printer, double value) {
  if (value != 0 && !std::isnormal(value))
    return printer.printFloat(APFloat(value));
  std::string text;
  appendReal(text, value);
  printer << text;
}

void printAngles(OpAsmPrinter &printer, Operation *, ValueRange values,
                 DenseF64ArrayAttr angles) {
  if (!angles || angles.empty())
    return;
  auto next = values.begin();
  printer << '(';
  llvm::interleaveComma(angles.asArrayRef(), printer, [&](double angle) {
    if (std::isnan(angle))
      printer << *next++;
    else
      printConstant(printer, angle);
  });
  printer << ')';
}

ParseResult parseQubitList(OpAsmParser &parser, OperationState &state,
                           unsigned numAngles, bool hasResults) {
  Operands values;
  if (numAngles != 0) {
    DenseF64ArrayAttr angles;
    if (parseAngles(parser, values, angles))
      return failure();
    state.addAttribute("angles", angles);
  }

  // With no qubits to end it, the list would take the next line's result.
  Operands qubits;
  SMLoc loc = parser.getCurrentLocation();
  bool takesQubits =
      state.name.stripDialect() != StringRef(info(GateKind::GPhase).name);
  SmallVector<Type> types;
  if ((takesQubits && parser.parseOperandList(qubits)) ||
      parser.parseOptionalAttrDict(state.attributes) ||
      parser.parseOptionalColonTypeList(types))
    return failure();
  if (types.empty()) {
    Type qubit = q::QubitType::get(parser.getContext());
    bool takesStates = isa<qs::QsDialect>(state.name.getDialect());
    types.assign(qubits.size(), takesStates ? stateTypeOf(qubit) : qubit);
  }
  if (hasResults)
    state.addTypes(types);
  return failure(parser.resolveOperands(qubits, types, loc, state.operands) ||
                 parser.resolveOperands(
                     values, parser.getBuilder().getF64Type(), state.operands));
}

void printQubitList(OpAsmPrinter &printer, Operation *op) {
  OperandRange qubits = op->getOperands();
  if (auto gate = dyn_cast<GateOp>(op)) {
    qubits = gate.getQubits();
    printAngles(printer, op, op->getOperands().drop_front(qubits.size()),
                gate.getAnglesAttr());
  }
  if (!qubits.empty())
    printer << ' ' << qubits;
  printer.printOptionalAttrDict(op->getRawDictionaryAttrs().getValue());
  if (!llvm::all_of(qubits.getTypes(), isQubit))
    printer << " : " << qubits.getTypes();
}

ParseResult parseApply(OpAsmParser &parser, OperationState &state,
                       bool hasResults) {
  OpAsmParser::UnresolvedOperand gate;
  Operands targets;
  q::GateType type;
  SMLoc loc = parser.getCurrentLocation();
  if (parser.parseOperand(gate) ||
      parser.parseOperandList(targets, AsmParser::Delimiter::Paren) ||
      parser.parseOptionalAttrDict(state.attributes) ||
      parser.parseColonType(type) ||
      parser.resolveOperand(gate, type, state.operands))
    return failure();
  SmallVector<Type> types(type.getInputs());
  if (hasResults) {
    llvm::transform(types, types.begin(), stateTypeOf);
    state.addTypes(types);
  }
  return parser.resolveOperands(targets, types, loc, state.operands);
}

void printApply(OpAsmPrinter &printer, Operation *op) {
  printer << ' ' << op->getOperand(0) << '(' << op->getOperands().drop_front()
          << ')';
  printer.printOptionalAttrDict(op->getAttrs());
  printer << " : " << op->getOperand(0).getType();
}

ParseResult parseCircuit(OpAsmParser &parser, OperationState &state) {
  Builder &builder = parser.getBuilder();
  return function_interface_impl::parseFunctionOp(
      parser, state, /*allowVariadic=*/false,
      builder.getStringAttr("function_type"),
      [](Builder &builder, ArrayRef<Type> inputs, ArrayRef<Type> results,
         function_interface_impl::VariadicFlag,
         std::string &) { return builder.getFunctionType(inputs, results); },
      builder.getStringAttr("arg_attrs"), builder.getStringAttr("res_attrs"));
}

void printCircuit(OpAsmPrinter &printer, Operation *op) {
  Builder builder(op->getContext());
  function_interface_impl::printFunctionOp(
      printer, cast<FunctionOpInterface>(op), /*isVariadic=*/false,
      "function_type", builder.getStringAttr("arg_attrs"),
      builder.getStringAttr("res_attrs"));
}

} // namespace qmlir
