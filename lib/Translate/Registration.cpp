#include "qmlir/Registration.h"

#include "qmlir/Translate/Count.h"
#include "qmlir/Translate/Qasm2.h"

void qmlir::registerTranslate() {
  registerExporter("count", countAsJson);
  registerExporter("qasm2", writeQasm2);
  registerExporter("qasm3", writeQasm3);
}
