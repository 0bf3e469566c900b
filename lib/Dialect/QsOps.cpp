// The operations of the qs dialect, other than the standard gates.

#include "OpSupport.h"

#include "qmlir/Dialect/Ops.h"

#include "mlir/IR/PatternMatch.h"
#include "mlir/Interfaces/ViewLikeInterface.h"

using namespace mlir;
using namespace qmlir;
using namespace qmlir::qs;

static ParseResult parsePartType(OpAsmParser &parser, Type &type) {
  type = QubitType::get(parser.getContext());
  return succeeded(parser.parseOptionalComma()) ? parser.parseType(type)
                                                : ParseResult::success();
}

static void printPartType(OpAsmPrinter &printer, Operation *, Type type) {
  if (!isQubit(type))
    printer << ", " << type;
}

#define GET_OP_CLASSES
#include "qmlir/Dialect/QsOps.cpp.inc"

void QsDialect::registerOperations() {
  addOperations<
#define GET_OP_LIST
#include "qmlir/Dialect/QsOps.cpp.inc"
      >();
}

LogicalResult AllocOp::verify() { return verifyAlloc(*this); }
LogicalResult SplitOp::verify() { return verifySplit(*this); }
LogicalResult ConcatOp::verify() { return verifyConcat(*this); }
LogicalResult CastOp::verify() { return verifyCast(*this); }
LogicalResult MeasureAllOp::verify() { return verifyMeasureAll(*this); }

LogicalResult ExtractOp::verify() {
  return verifyPart(*this, getPart().getType());
}

LogicalResult CombineOp::verify() {
  return verifyPart(*this, getPart().getType());
}

// Not a fold: the inner cast has to go too, or its operand is used twice.
LogicalResult CastOp::canonicalize(CastOp op, PatternRewriter &rewriter) {
  if (op.getReg().getType() == op.getType()) {
    rewriter.replaceOp(op, op.getReg());
    return success();
  }
  auto inner = op.getReg().getDefiningOp<CastOp>();
  if (!inner || !inner->hasOneUse() || !staticSize(op.getType()) ||
      inner.getReg().getType() != op.getType())
    return failure();
  rewriter.replaceOp(op, inner.getReg());
  rewriter.eraseOp(inner);
  return success();
}

LogicalResult SizeOp::fold(FoldAdaptor,
                           SmallVectorImpl<OpFoldResult> &results) {
  std::optional<int64_t> size = staticSize(getReg().getType());
  if (!size)
    return failure();
  results.append({getReg(), Builder(getContext()).getIndexAttr(*size)});
  return success();
}

ParseResult ApplyOp::parse(OpAsmParser &parser, OperationState &state) {
  return parseApply(parser, state, /*hasResults=*/true);
}
void ApplyOp::print(OpAsmPrinter &printer) { printApply(printer, *this); }
LogicalResult ApplyOp::verify() { return verifyApply(*this); }
