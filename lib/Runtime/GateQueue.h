// Holds gates back, and multiplies together those on the same one or two bits.

#ifndef QMLIR_LIB_RUNTIME_GATEQUEUE_H
#define QMLIR_LIB_RUNTIME_GATEQUEUE_H

#include "Kernels.h"

namespace qmlir::runtime {

class GateQueue {
public:
  GateQueue() { last.fill(none); }

  size_t size() const { return entries.size(); }
  void push(Sweep gate);

  /// Empties the queue. Bits on which a product is diagonal become controls,
  /// which cost less. What is a global phase goes into `phase`.
  std::vector<Sweep> take(Amplitude &phase);

private:
  static constexpr size_t none = SIZE_MAX;

  /// The last entry on `bit`, if others can be multiplied into it.
  Sweep *open(unsigned bit) {
    return last[bit] == none || entries[last[bit]].mask != 0
               ? nullptr
               : &entries[last[bit]];
  }

  std::vector<Sweep> entries;
  std::array<size_t, 64> last;
};

} // namespace qmlir::runtime

#endif // QMLIR_LIB_RUNTIME_GATEQUEUE_H
