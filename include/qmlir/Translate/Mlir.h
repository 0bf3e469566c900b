// Reads stored IR.

#ifndef QMLIR_TRANSLATE_MLIR_H
#define QMLIR_TRANSLATE_MLIR_H

#include "qmlir/Translate/SourceFile.h"

#include "mlir/IR/BuiltinOps.h"
#include "mlir/IR/OwningOpRef.h"

namespace qmlir {

/// Parses and verifies text or bytecode, and marks it with its format version.
mlir::OwningOpRef<mlir::ModuleOp> readMlir(mlir::MLIRContext *context,
                                           SourceFile file);

} // namespace qmlir

#endif // QMLIR_TRANSLATE_MLIR_H
