// The C functions through which the Python extension and quantum-opt reach the
// compiler. They are private to the package. Errors go to the context's
// diagnostic handlers.

#ifndef QMLIR_CAPI_COMPILER_H
#define QMLIR_CAPI_COMPILER_H

#include "mlir-c/IR.h"

extern "C" {

MLIR_CAPI_EXPORTED void qmlirRegisterDialects(MlirDialectRegistry registry);
MLIR_CAPI_EXPORTED void qmlirRegisterPasses();
MLIR_CAPI_EXPORTED int qmlirOptMain(int argc, char **argv);

struct QmlirSource {
  MlirStringRef path;
  MlirStringRef text;
};

/// Fills `source` with the file that `includer` calls `name`, or its text with
/// the reason and returns false. What it fills in outlives the read.
using QmlirIncludeCallback = bool (*)(MlirStringRef name,
                                      MlirStringRef includer,
                                      QmlirSource *source, void *userData);

/// Returns a null module on an error.
MLIR_CAPI_EXPORTED MlirModule qmlirReadQasm2(MlirContext context,
                                             QmlirSource source,
                                             QmlirIncludeCallback include,
                                             void *userData);

/// Reads text or bytecode. Returns a null module on an error.
MLIR_CAPI_EXPORTED MlirModule qmlirReadMlir(MlirContext context,
                                            QmlirSource source);

/// On success, calls `callback` once, with the whole text.
MLIR_CAPI_EXPORTED bool
qmlirWriteQasm2(MlirModule module, MlirStringCallback callback, void *userData);

/// On success, calls `callback` once, with a JSON object.
MLIR_CAPI_EXPORTED bool qmlirCount(MlirModule module,
                                   MlirStringCallback callback, void *userData);

/// Calls `callback` with the constant angle of each `p` gate.
MLIR_CAPI_EXPORTED void qmlirForEachPhaseAngle(MlirModule module,
                                               void (*callback)(double, void *),
                                               void *userData);

/// Writes the matrix on the targets of a standard gate as up to 32 real and
/// imaginary parts, row by row. Returns its dimension, or 0 for an unknown
/// name.
MLIR_CAPI_EXPORTED unsigned
qmlirTargetMatrix(MlirStringRef name, const double *angles, double *parts);
}

#endif // QMLIR_CAPI_COMPILER_H
