// The names that one OpenQASM 2 file declares, and the definitions of the
// standard gates that it uses.

#ifndef QMLIR_LIB_TRANSLATE_QASM2NAMES_H
#define QMLIR_LIB_TRANSLATE_QASM2NAMES_H

#include "qmlir/Circuit/GateTable.h"

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/StringSet.h"

namespace qmlir::qasm2 {

/// Hands out names that are valid and distinct, as near as can be to those
/// asked for.
class Scope {
public:
  std::string declare(llvm::StringRef wanted);

private:
  /// For each name, the last suffix that was tried on it.
  llvm::StringMap<unsigned> taken;
};

class Names {
public:
  /// `kept` are the user's names. Those that are valid stay as they are, even
  /// if that means doing without the library.
  explicit Names(llvm::ArrayRef<llvm::StringRef> kept);

  bool usesLibrary() const { return hasLibrary; }

  /// The name for one of `kept`.
  std::string claim(llvm::StringRef wanted) {
    return reserved.erase(wanted) ? wanted.str() : scope.declare(wanted);
  }
  std::string invent(llvm::StringRef wanted) { return scope.declare(wanted); }

  /// The name of a standard gate. Defines it first if that is needed.
  const std::string &nameOf(GateKind kind);

  /// Gate declarations, each after those that it uses.
  std::string declarations;

private:
  Scope scope;
  llvm::StringSet<> reserved;
  std::array<std::string, numGateKinds> gates;
  bool hasLibrary = true;
};

} // namespace qmlir::qasm2

#endif // QMLIR_LIB_TRANSLATE_QASM2NAMES_H
