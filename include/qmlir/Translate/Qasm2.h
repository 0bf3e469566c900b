// OpenQASM, to and from the q dialect.

#ifndef QMLIR_TRANSLATE_QASM2_H
#define QMLIR_TRANSLATE_QASM2_H

#include "qmlir/Translate/SourceFile.h"

#include "mlir/IR/BuiltinOps.h"
#include "mlir/IR/OwningOpRef.h"

namespace qmlir {

/// Fills `file` with what `includer` calls `name`, or its text with the reason
/// and returns false.
using IncludeOpener = llvm::function_ref<bool(
    llvm::StringRef name, llvm::StringRef includer, SourceFile &file)>;

/// Gives an entry circuit with one argument for each register, and a private
/// circuit for each gate that the file declares. The result needs no verifying.
/// Of version 3, only lists of gates, measurements and simple branches are
/// read.
mlir::OwningOpRef<mlir::ModuleOp> readQasm(mlir::MLIRContext *context,
                                           SourceFile file, unsigned version,
                                           IncludeOpener open);

/// Writes the entry circuit, which has to be flat, in the language as
/// published: any gate outside the original qelib1.inc comes with its
/// definition.
std::optional<std::string> writeQasm2(mlir::ModuleOp module);

/// Writes any program that the language can express, with its loops, branches,
/// gates and subroutines.
std::optional<std::string> writeQasm3(mlir::ModuleOp module);

} // namespace qmlir

#endif // QMLIR_TRANSLATE_QASM2_H
