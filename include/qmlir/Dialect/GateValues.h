// Turns the application of a gate value into plainer operations.

#ifndef QMLIR_DIALECT_GATEVALUES_H
#define QMLIR_DIALECT_GATEVALUES_H

#include "mlir/IR/PatternMatch.h"

namespace qmlir {

/// Replaces a `q.apply` or `qs.apply` by a call, if its gate is an unmodified
/// circuit, or by standard gates, if the gate table has the modified gate.
mlir::LogicalResult resolveApply(mlir::Operation *apply,
                                 mlir::RewriterBase &rewriter);

} // namespace qmlir

#endif // QMLIR_DIALECT_GATEVALUES_H
