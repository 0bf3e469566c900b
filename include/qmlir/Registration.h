// How each folder of lib/ offers its passes, and its writers, to quantum-opt
// and Python.

#ifndef QMLIR_REGISTRATION_H
#define QMLIR_REGISTRATION_H

#include "mlir/IR/BuiltinOps.h"

namespace qmlir {

/// Turns a module into bytes, or reports an error and gives nothing.
using Exporter = std::optional<std::string> (*)(mlir::ModuleOp);

/// Makes `exporter` callable from Python as `native.export(module, name)`.
void registerExporter(llvm::StringRef name, Exporter exporter);

void registerCounting();
void registerLowering();
void registerQir();
void registerRouting();
void registerStructure();
void registerTranslate();

} // namespace qmlir

#endif // QMLIR_REGISTRATION_H
