// Lets a pass that is written for the q dialect take the qs dialect too.

#ifndef QMLIR_ONREFERENCES_H
#define QMLIR_ONREFERENCES_H

#include "qmlir/Dialect/Ops.h"
#include "qmlir/Passes.h"

#include "mlir/Pass/PassManager.h"

namespace qmlir {

/// Runs `work` on `module` in the q dialect. A module that has `qs` circuits is
/// converted first, and converted back afterwards.
inline mlir::LogicalResult
onReferences(mlir::ModuleOp module,
             llvm::function_ref<mlir::LogicalResult()> work) {
  if (module.getOps<qs::CircuitOp>().empty())
    return work();
  auto convert = [&](std::unique_ptr<mlir::Pass> pass) {
    auto manager = mlir::PassManager::on<mlir::ModuleOp>(module.getContext());
    manager.enableVerifier(false);
    manager.addPass(std::move(pass));
    return manager.run(module);
  };
  if (mlir::failed(convert(createConvertValToMem())) || mlir::failed(work()))
    return mlir::failure();
  return convert(createConvertMemToVal());
}

} // namespace qmlir

#endif // QMLIR_ONREFERENCES_H
