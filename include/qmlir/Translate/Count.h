// Counts the resources of a flat program in the q dialect.

#ifndef QMLIR_TRANSLATE_COUNT_H
#define QMLIR_TRANSLATE_COUNT_H

#include "mlir/IR/BuiltinOps.h"

namespace qmlir {

/// A JSON object with `qubits`, `by_gate`, `opaque`, `measurements` and, unless
/// the program is too large to walk, `depth` and `t_depth`. Calls are counted
/// without being expanded, in integers of any size.
std::optional<std::string> countAsJson(mlir::ModuleOp module);

} // namespace qmlir

#endif // QMLIR_TRANSLATE_COUNT_H
