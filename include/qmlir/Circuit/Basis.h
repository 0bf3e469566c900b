// A set of standard gates that a circuit may use.

#ifndef QMLIR_CIRCUIT_BASIS_H
#define QMLIR_CIRCUIT_BASIS_H

#include "qmlir/Circuit/GateTable.h"

#include <bitset>
#include <initializer_list>

namespace qmlir {

class Basis {
public:
  Basis() = default;
  Basis(std::initializer_list<GateKind> kinds) {
    for (GateKind kind : kinds)
      add(kind);
  }

  /// The basis in which any standard gate may stay.
  static Basis everything() {
    Basis basis;
    basis.members.set();
    return basis;
  }

  void add(GateKind kind) { members.set(static_cast<unsigned>(kind)); }
  bool isEverything() const { return members.all(); }

  /// Global phases and fences belong to every basis.
  bool contains(GateKind kind) const {
    return kind == GateKind::GPhase || kind >= GateKind::Fence ||
           members[static_cast<unsigned>(kind)];
  }

  /// The first of `kinds` that is in the basis.
  std::optional<GateKind> firstOf(std::initializer_list<GateKind> kinds) const {
    for (GateKind kind : kinds)
      if (contains(kind))
        return kind;
    return std::nullopt;
  }

  /// Whether no gate takes an angle. T gates are then the main cost.
  bool isDiscrete() const {
    for (GateKind kind : allGateKinds())
      if (members[static_cast<unsigned>(kind)] && info(kind).numAngles != 0 &&
          kind != GateKind::GPhase)
        return false;
    return true;
  }

private:
  std::bitset<numGateKinds> members;
};

} // namespace qmlir

#endif // QMLIR_CIRCUIT_BASIS_H
