// The patterns of tablegen/Peepholes.td, and their like for gate values.

#ifndef QMLIR_DIALECT_PEEPHOLES_H
#define QMLIR_DIALECT_PEEPHOLES_H

namespace mlir {
class RewritePatternSet;
} // namespace mlir

namespace qmlir {

/// The gates that a pattern looks back at are left dead but still hold their
/// operands, so the driver has to erase them before the IR is linear again.
void populatePeepholes(mlir::RewritePatternSet &patterns);

} // namespace qmlir

#endif // QMLIR_DIALECT_PEEPHOLES_H
