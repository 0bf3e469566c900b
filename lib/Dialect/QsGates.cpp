// The standard gates of the qs dialect. They are many and slow to compile, so
// they have a file of their own.

#include "QsGates.h"

#include "OpSupport.h"

#define GET_OP_CLASSES
#include "qmlir/Dialect/QsGates.cpp.inc"

void qmlir::qs::QsDialect::registerGates() {
  addOperations<
#define GET_OP_LIST
#include "qmlir/Dialect/QsGates.cpp.inc"
      >();
}
