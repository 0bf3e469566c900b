// The standard gates of the q dialect. They are many and slow to compile, so
// they have a file of their own.

#include "QGates.h"

#include "OpSupport.h"

#define GET_OP_CLASSES
#include "qmlir/Dialect/QGates.cpp.inc"

void qmlir::q::QDialect::registerGates() {
  addOperations<
#define GET_OP_LIST
#include "qmlir/Dialect/QGates.cpp.inc"
      >();
}
