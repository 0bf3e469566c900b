// The readers, writers and counter, for Python.

#include "qmlir/CAPI/Compiler.h"

#include "qmlir/Dialect/Gates.h"
#include "qmlir/Translate/Count.h"
#include "qmlir/Translate/Mlir.h"
#include "qmlir/Translate/Qasm2.h"

#include "mlir/CAPI/IR.h"
#include "mlir/CAPI/Support.h"

using namespace mlir;
using namespace qmlir;

static bool deliver(const std::optional<std::string> &text,
                    MlirStringCallback callback, void *userData) {
  if (text)
    callback(wrap(StringRef(*text)), userData);
  return text.has_value();
}

MlirModule qmlirReadQasm2(MlirContext context, QmlirSource source,
                          QmlirIncludeCallback include, void *userData) {
  auto open = [&](StringRef name, StringRef includer, SourceFile &file) {
    QmlirSource found = {};
    bool isFound = include(wrap(name), wrap(includer), &found, userData);
    file = {unwrap(found.path), unwrap(found.text)};
    return isFound;
  };
  return wrap(readQasm2(unwrap(context),
                        {unwrap(source.path), unwrap(source.text)}, open)
                  .release());
}

MlirModule qmlirReadMlir(MlirContext context, QmlirSource source) {
  return wrap(
      readMlir(unwrap(context), {unwrap(source.path), unwrap(source.text)})
          .release());
}

bool qmlirWriteQasm2(MlirModule module, MlirStringCallback callback,
                     void *userData) {
  return deliver(writeQasm2(unwrap(module)), callback, userData);
}

bool qmlirCount(MlirModule module, MlirStringCallback callback,
                void *userData) {
  return deliver(countAsJson(unwrap(module)), callback, userData);
}

void qmlirForEachPhaseAngle(MlirModule module, void (*callback)(double, void *),
                            void *userData) {
  unwrap(module).walk([&](GateOp gate) {
    if (gate.getKind() == GateKind::P)
      if (Angle angle = getAngles(gate).front(); angle.isConstant())
        callback(angle.constant, userData);
  });
}

unsigned qmlirTargetMatrix(MlirStringRef name, const double *angles,
                           double *parts) {
  std::optional<GateKind> kind = gateNamed(unwrap(name));
  if (!kind)
    return 0;
  for (Complex entry : targetMatrix(*kind, angles)) {
    *parts++ = entry.real();
    *parts++ = entry.imag();
  }
  return info(*kind).targetDimension();
}
