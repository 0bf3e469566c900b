// mlir-opt with qmlir's dialects and passes. The code is in the library that
// the Python package loads, so the wheel holds it once.

#include "qmlir/CAPI/Compiler.h"

int main(int argc, char **argv) { return qmlirOptMain(argc, argv); }
