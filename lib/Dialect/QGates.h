// The classes of the q dialect's standard gates. Passes use GateOp instead.

#ifndef QMLIR_LIB_DIALECT_QGATES_H
#define QMLIR_LIB_DIALECT_QGATES_H

#include "qmlir/Dialect/Dialects.h"

#include "mlir/Bytecode/BytecodeOpInterface.h"
#include "mlir/IR/Builders.h"
#include "mlir/IR/OpImplementation.h"
#include "mlir/Interfaces/SideEffectInterfaces.h"

#define GET_OP_CLASSES
#include "qmlir/Dialect/QGates.h.inc"

#endif // QMLIR_LIB_DIALECT_QGATES_H
