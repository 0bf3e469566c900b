#include "Qasm2Names.h"

#include "Qasm2Lexer.h"
#include "Qasm2Library.h"

#include "llvm/ADT/StringExtras.h"

using llvm::StringRef;

namespace qmlir::qasm2 {

std::string Scope::declare(StringRef wanted) {
  std::string stem = wanted.str();
  for (char &c : stem)
    c = llvm::isAlnum(c) ? c : '_';
  if (!isValidName(stem))
    stem = "n_" + stem;
  std::string name = stem;
  while (!taken.try_emplace(name, 0).second)
    name = stem + "_" + std::to_string(++taken[stem]);
  return name;
}

Names::Names(llvm::ArrayRef<StringRef> kept) {
  for (StringRef name : kept) {
    if (isValidName(name) && reserved.insert(name).second)
      scope.declare(name);
    std::optional<GateKind> kind = gateNamed(name);
    hasLibrary &= !kind || !isInLibrary(*kind);
  }
  gates[static_cast<unsigned>(GateKind::U)] = "U";
  gates[static_cast<unsigned>(GateKind::CX)] = "CX";
  for (GateKind kind : allGateKinds()) {
    if (!hasLibrary || !isInLibrary(kind))
      continue;
    std::string name = scope.declare(info(kind).name);
    if (info(kind).qasm2 == Qasm2Source::Qelib)
      gates[static_cast<unsigned>(kind)] = name;
  }
}

const std::string &Names::nameOf(GateKind kind) {
  std::string &name = gates[static_cast<unsigned>(kind)];
  if (name.empty()) {
    name = scope.declare(info(kind).name);
    std::string text =
        definitionText(kind, [&](GateKind step) { return nameOf(step); });
    declarations += "gate " + name + text + "\n";
  }
  return name;
}

} // namespace qmlir::qasm2
