// The base of every pass that qmlir defines.

#ifndef QMLIR_QUANTUMPASS_TD
#define QMLIR_QUANTUMPASS_TD

include "mlir/Pass/PassBase.td"

class QuantumPass<string argument, list<string> more = []>
    : Pass<argument, "::mlir::ModuleOp"> {
  let dependentDialects = !listconcat([
    "::qmlir::q::QDialect", "::qmlir::qs::QsDialect", "::mlir::scf::SCFDialect",
    "::mlir::memref::MemRefDialect"
  ], more);
}

#endif // QMLIR_QUANTUMPASS_TD
