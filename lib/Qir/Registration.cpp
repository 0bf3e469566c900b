#include "Passes.h"

#include "qmlir/Registration.h"

namespace qmlir {

#define GEN_PASS_REGISTRATION
#include "qmlir/QirPasses.h.inc"

void registerQir() {
  registerQirPasses();
  registerExporter("signature", writeSignature);
  registerExporter("llvm-text", writeLlvmText);
  registerExporter("llvm-bitcode", writeLlvmBitcode);
}

} // namespace qmlir
