// The passes of tablegen/CountingPasses.td.

#ifndef QMLIR_LIB_COUNTING_PASSES_H
#define QMLIR_LIB_COUNTING_PASSES_H

#include "qmlir/Passes.h"

#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/UB/IR/UBOps.h"

namespace qmlir {

#define GEN_PASS_DECL
#include "qmlir/CountingPasses.h.inc"

/// What the counters of `count-resources` stand for, as JSON.
std::optional<std::string> writePlan(mlir::ModuleOp module);

} // namespace qmlir

#endif // QMLIR_LIB_COUNTING_PASSES_H
