// The passes of tablegen/QirPasses.td.

#ifndef QMLIR_LIB_QIR_PASSES_H
#define QMLIR_LIB_QIR_PASSES_H

#include "qmlir/Passes.h"

#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/UB/IR/UBOps.h"

namespace qmlir {

#define GEN_PASS_DECL
#include "qmlir/QirPasses.h.inc"

/// The work of `promote-variables` on one function.
void promoteVariables(mlir::Operation *function);

/// JSON that describes the entry circuit's arguments and results.
std::optional<std::string> writeSignature(mlir::ModuleOp module);

/// LLVM IR for a module in the LLVM dialect.
std::optional<std::string> writeLlvmText(mlir::ModuleOp module);
std::optional<std::string> writeLlvmBitcode(mlir::ModuleOp module);

/// On the module: a dictionary of the QIR module flags.
inline constexpr llvm::StringLiteral flagsAttrName = "qir.flags";
/// On the entry function: a dictionary of its string attributes.
inline constexpr llvm::StringLiteral entryPointAttrName = "qir.entry_point";
/// On the entry function: the value of the flag `backwards_branching`.
inline constexpr llvm::StringLiteral loopsAttrName = "qir.loops";

} // namespace qmlir

#endif // QMLIR_LIB_QIR_PASSES_H
