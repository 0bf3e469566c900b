// The syntax and checks that generated operations of both dialects call.

#ifndef QMLIR_LIB_DIALECT_OPSUPPORT_H
#define QMLIR_LIB_DIALECT_OPSUPPORT_H

#include "qmlir/Dialect/Dialects.h"

#include "mlir/IR/OpImplementation.h"
#include "mlir/IR/SymbolTable.h"

namespace qmlir {

// Syntax.cpp

mlir::ParseResult parseQubitList(mlir::OpAsmParser &parser,
                                 mlir::OperationState &state,
                                 unsigned numAngles, bool hasResults);
void printQubitList(mlir::OpAsmPrinter &printer, mlir::Operation *op);

mlir::ParseResult
parseAngles(mlir::OpAsmParser &parser,
            llvm::SmallVectorImpl<mlir::OpAsmParser::UnresolvedOperand> &values,
            mlir::DenseF64ArrayAttr &angles);
void printAngles(mlir::OpAsmPrinter &printer, mlir::Operation *op,
                 mlir::ValueRange values, mlir::DenseF64ArrayAttr angles);

mlir::ParseResult parseApply(mlir::OpAsmParser &parser,
                             mlir::OperationState &state, bool hasResults);
void printApply(mlir::OpAsmPrinter &printer, mlir::Operation *op);

mlir::ParseResult parseCircuit(mlir::OpAsmParser &parser,
                               mlir::OperationState &state);
void printCircuit(mlir::OpAsmPrinter &printer, mlir::Operation *op);

// Verifiers.cpp

mlir::LogicalResult verifyAngles(mlir::Operation *op,
                                 llvm::ArrayRef<double> angles,
                                 size_t numDynamic, size_t expected);
mlir::LogicalResult verifyAlloc(mlir::Operation *op);
/// `part` is the type of what is picked.
mlir::LogicalResult verifyPart(IndexedOp op, mlir::Type part);
mlir::LogicalResult verifySplit(IndexedOp op);
mlir::LogicalResult verifyConcat(mlir::Operation *op);
mlir::LogicalResult verifyCast(mlir::Operation *op);
mlir::LogicalResult verifyMeasureAll(mlir::Operation *op);
mlir::LogicalResult verifyApply(mlir::Operation *op);
mlir::LogicalResult verifySignature(mlir::Operation *op);
mlir::LogicalResult verifyReturn(mlir::Operation *op);
mlir::LogicalResult verifyCall(mlir::Operation *op,
                               mlir::FlatSymbolRefAttr callee,
                               mlir::SymbolTableCollection &symbols);

/// Whether constant indices lie inside a register. Those that are kDynamic, and
/// a size that is not known, are given the benefit of the doubt.
bool isInRange(llvm::ArrayRef<int64_t> indices, std::optional<int64_t> size);

// Placement.cpp and Linearity.cpp

class Places;

/// Checks how qubits flow through a circuit.
mlir::LogicalResult verifyQubitFlow(mlir::Operation *circuit);
mlir::LogicalResult verifyNoCloning(mlir::Operation *circuit);
mlir::LogicalResult verifyNoUseAfterFree(mlir::Operation *circuit,
                                         Places &places);

} // namespace qmlir

#endif // QMLIR_LIB_DIALECT_OPSUPPORT_H
