// The readers, writers and counter, for Python.

#include "qmlir/CAPI/Compiler.h"

#include "qmlir/Dialect/Gates.h"
#include "qmlir/Limits.h"
#include "qmlir/Registration.h"
#include "qmlir/Translate/Mlir.h"
#include "qmlir/Translate/Qasm2.h"

#include "mlir/CAPI/IR.h"
#include "mlir/CAPI/Support.h"

using namespace mlir;
using namespace qmlir;

static llvm::StringMap<Exporter> &exporters() {
  static llvm::StringMap<Exporter> all;
  return all;
}

void qmlir::registerExporter(StringRef name, Exporter exporter) {
  exporters()[name] = exporter;
}

MlirModule qmlirReadQasm(MlirContext context, QmlirSource source,
                         unsigned version, QmlirIncludeCallback include,
                         void *userData) {
  auto open = [&](StringRef name, StringRef includer, SourceFile &file) {
    QmlirSource found = {};
    bool isFound = include(wrap(name), wrap(includer), &found, userData);
    file = {unwrap(found.path), unwrap(found.text)};
    return isFound;
  };
  return wrap(readQasm(unwrap(context),
                       {unwrap(source.path), unwrap(source.text)}, version,
                       open)
                  .release());
}

MlirModule qmlirReadMlir(MlirContext context, QmlirSource source) {
  return wrap(
      readMlir(unwrap(context), {unwrap(source.path), unwrap(source.text)})
          .release());
}

bool qmlirExport(MlirModule module, MlirStringRef name,
                 MlirStringCallback callback, void *userData) {
  Exporter exporter = exporters().lookup(unwrap(name));
  std::optional<std::string> text =
      exporter ? exporter(unwrap(module)) : std::nullopt;
  if (text)
    callback(wrap(StringRef(*text)), userData);
  return text.has_value();
}

void qmlirForEachOperationName(MlirModule module, MlirStringCallback callback,
                               void *userData) {
  DenseSet<OperationName> seen;
  unwrap(module).walk([&](Operation *op) {
    if (seen.insert(op->getName()).second)
      callback(wrap(op->getName().getStringRef()), userData);
  });
}

void qmlirSetLimits(uint64_t operations, uint64_t qubits, uint64_t nesting,
                    uint64_t includes) {
  limits() = {operations, qubits, nesting, includes};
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
