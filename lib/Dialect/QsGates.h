// The classes of the qs dialect's standard gates. Passes use GateOp instead.

#ifndef QMLIR_LIB_DIALECT_QSGATES_H
#define QMLIR_LIB_DIALECT_QSGATES_H

#include "qmlir/Dialect/Dialects.h"

#include "mlir/Bytecode/BytecodeOpInterface.h"
#include "mlir/IR/Builders.h"
#include "mlir/IR/OpImplementation.h"
#include "mlir/Interfaces/SideEffectInterfaces.h"

#define GET_OP_CLASSES
#include "qmlir/Dialect/QsGates.h.inc"

#endif // QMLIR_LIB_DIALECT_QSGATES_H
