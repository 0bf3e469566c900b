// Makes the other dialect's form of a circuit or an operation.

#ifndef QMLIR_LIB_CONVERSION_COUNTERPARTS_H
#define QMLIR_LIB_CONVERSION_COUNTERPARTS_H

#include "qmlir/Dialect/Ops.h"

namespace qmlir {

/// Replaces `circuit` by an operation of type `To` with the same body. The
/// results that are argument states come or go; the body is left to the caller.
template <typename To, typename From>
To moveCircuit(From circuit) {
  constexpr bool toStates = std::is_same_v<To, qs::CircuitOp>;
  auto convert = toStates ? stateTypeOf : referenceTypeOf;
  mlir::OpBuilder builder(circuit);
  auto inputs = llvm::map_to_vector(circuit.getArgumentTypes(), convert);
  auto results = llvm::map_to_vector(circuit.getResultTypes(), convert);
  auto states = llvm::filter_to_vector(inputs, isQuantum);
  llvm::SmallVector<mlir::DictionaryAttr> resultAttrs;
  circuit.getAllResultAttrs(resultAttrs);
  if (toStates) {
    results.insert(results.begin(), states.begin(), states.end());
    resultAttrs.insert(resultAttrs.begin(), states.size(),
                       builder.getDictionaryAttr({}));
  } else {
    results.erase(results.begin(), results.begin() + states.size());
    resultAttrs.erase(resultAttrs.begin(), resultAttrs.begin() + states.size());
  }

  auto moved = To::create(builder, circuit.getLoc(), mlir::TypeRange(),
                          mlir::ValueRange(), circuit->getAttrs());
  moved.setFunctionType(builder.getFunctionType(inputs, results));
  moved.setAllResultAttrs(resultAttrs);
  moved.getBody().takeBody(circuit.getBody());
  circuit.erase();
  return moved;
}

/// The operation of `op`'s name in the dialect `prefix`, with `op`'s
/// attributes.
inline mlir::Operation *createCounterpart(mlir::OpBuilder &builder,
                                          mlir::Operation *op,
                                          llvm::StringRef prefix,
                                          mlir::ValueRange operands,
                                          mlir::TypeRange results) {
  llvm::SmallString<32> name = {prefix, ".", op->getName().stripDialect()};
  mlir::OperationState state(op->getLoc(), name, operands, results,
                             op->getAttrs());
  return builder.create(state);
}

} // namespace qmlir

#endif // QMLIR_LIB_CONVERSION_COUNTERPARTS_H
