#include "qmlir/Circuit/Windows.h"

namespace qmlir {

Windows::Windows(const Circuit &circuit, unsigned maxWires,
                 bool (*admits)(const Gate &))
    : next(circuit.gates.size(), noGate), owners(circuit.gates.size(), noGate) {
  std::vector<uint32_t> open(circuit.numWires, noGate);
  auto close = [&](uint32_t number) {
    if (number != noGate)
      for (unsigned k = 0; k < all[number].numWires; ++k)
        open[all[number].wires[k]] = noGate;
  };
  auto join = [&](uint32_t number, Wire wire) {
    close(open[wire]);
    all[number].wires[all[number].numWires++] = wire;
    open[wire] = number;
  };
  auto hasRoom = [&](uint32_t number) {
    return number != noGate && all[number].numWires < maxWires;
  };

  for (uint32_t i = 0; i < circuit.gates.size(); ++i) {
    const Gate &gate = circuit.gates[i];
    unsigned count = gate.numWires();
    if (count > 2 || !gate.isGate() || !admits(gate)) {
      for (unsigned k = 0; k < count; ++k)
        close(open[gate.wires[k]]);
      continue;
    }
    Wire a = gate.wires[0];
    Wire b = gate.wires[count - 1];
    if (count == 2 && (open[a] != open[b] || open[a] == noGate)) {
      // Of two with room, the younger grows.
      if (hasRoom(open[b]) && (!hasRoom(open[a]) || open[b] > open[a]))
        std::swap(a, b);
      if (!hasRoom(open[a])) {
        all.emplace_back();
        join(all.size() - 1, a);
      }
      join(open[a], b);
    }
    if (open[a] == noGate)
      continue;
    Window &window = all[owners[i] = open[a]];
    (window.first == noGate ? window.first : next[window.last]) = i;
    window.last = i;
    window.numEntangling += count == 2;
  }
}

void Windows::read(const Window &window, const Circuit &circuit,
                   std::vector<Gate> &gates) const {
  gates.clear();
  for (uint32_t i = window.first; i != noGate; i = next[i]) {
    Gate &gate = gates.emplace_back(circuit.gates[i]);
    for (unsigned k = 0; k < gate.numWires(); ++k)
      gate.wires[k] = window.positionOf(gate.wires[k]);
  }
}

void Windows::replace(const Window &window, std::vector<Gate> gates,
                      Splice &splice, const Circuit &circuit) const {
  for (Gate &gate : gates) {
    gate.origin = circuit.gates[window.last].origin;
    for (unsigned k = 0; k < gate.numWires(); ++k)
      gate.wires[k] = window.wires[gate.wires[k]];
  }
  for (uint32_t i = window.first; i != window.last; i = next[i])
    splice.remove(i);
  splice.replace(window.last, gates.data(), gates.size());
}

} // namespace qmlir
