// The passes of tablegen/Passes.td.

#ifndef QMLIR_PASSES_H
#define QMLIR_PASSES_H

#include "qmlir/Dialect/Dialects.h"
#include "qmlir/Limits.h"

#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/IR/BuiltinOps.h"
#include "mlir/Pass/Pass.h"

namespace qmlir {

#define GEN_PASS_DECL
#include "qmlir/Passes.h.inc"

} // namespace qmlir

#endif // QMLIR_PASSES_H
