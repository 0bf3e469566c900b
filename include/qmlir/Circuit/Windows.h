// Cuts a circuit into windows: runs of gates on a few wires.

#ifndef QMLIR_CIRCUIT_WINDOWS_H
#define QMLIR_CIRCUIT_WINDOWS_H

#include "qmlir/Circuit/Circuit.h"

namespace qmlir {

struct Window {
  std::array<Wire, Gate::maxWires> wires = {};
  unsigned numWires = 0;
  /// Its gates, as a list through `Windows::next`. All of them can be moved to
  /// where the last one is.
  uint32_t first = noGate, last = noGate;
  /// The gates on two wires.
  unsigned numEntangling = 0;

  unsigned positionOf(Wire wire) const {
    return wire == wires[0] ? 0 : (wire == wires[1] ? 1 : 2);
  }
};

struct Windows {
  /// A window starts at a two-qubit gate that `admits`, and grows while the
  /// next gate on its wires is admitted and keeps it within `maxWires`.
  Windows(const Circuit &circuit, unsigned maxWires,
          bool (*admits)(const Gate &));

  /// Fills `gates` with those of a window, on wires numbered by position.
  void read(const Window &window, const Circuit &circuit,
            std::vector<Gate> &gates) const;

  /// Puts `gates`, on wires numbered by position, in place of a window.
  void replace(const Window &window, std::vector<Gate> gates, Splice &splice,
               const Circuit &circuit) const;

  std::vector<Window> all;
  /// By gate: the next one of its window, and that window.
  std::vector<uint32_t> next;
  std::vector<uint32_t> owners;
};

} // namespace qmlir

#endif // QMLIR_CIRCUIT_WINDOWS_H
