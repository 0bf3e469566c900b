// The standard gates in OpenQASM 2: how the writer defines those that the
// published library lacks, and how the reader knows such a definition again.

#ifndef QMLIR_LIB_TRANSLATE_QASM2LIBRARY_H
#define QMLIR_LIB_TRANSLATE_QASM2LIBRARY_H

#include "qmlir/Circuit/GateTable.h"

#include "llvm/ADT/STLFunctionalExtras.h"
#include "llvm/ADT/StringRef.h"

namespace qmlir::qasm2 {

inline constexpr llvm::StringLiteral libraryFile = "qelib1.inc";

/// Whether the published library declares the gate's name.
inline bool isInLibrary(GateKind kind) {
  return info(kind).qasm2 == Qasm2Source::Qelib ||
         info(kind).qasm2 == Qasm2Source::Disputed;
}

/// What follows `gate NAME` in the definition of `kind`.
std::string definitionText(GateKind kind,
                           llvm::function_ref<std::string(GateKind)> nameOf);

/// The standard gate that `gate NAME TEXT` defines, if that is exactly what the
/// writer gives for it. `lookup` tells what each name in `text` stands for.
std::optional<GateKind> recognizeDefinition(
    llvm::StringRef name, llvm::StringRef text,
    llvm::function_ref<std::optional<GateKind>(llvm::StringRef)> lookup);

/// Statements that multiply the state of `qubit` by exp(i `angle`).
std::string phaseStatements(llvm::StringRef angle, llvm::StringRef qubit);

} // namespace qmlir::qasm2

#endif // QMLIR_LIB_TRANSLATE_QASM2LIBRARY_H
