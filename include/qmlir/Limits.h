// Limits that turn a runaway input into an error before it fills the memory.

#ifndef QMLIR_LIMITS_H
#define QMLIR_LIMITS_H

#include <cstdint>

namespace qmlir {

struct Limits {
  /// The operations that inlining, unrolling or broadcasting may create.
  uint64_t operations = 20'000'000;
  /// The qubits, and the classical bits, of a flat circuit.
  uint64_t qubits = 10'000'000;
  /// The depth of brackets.
  uint64_t nesting = 256;
  /// The depth of includes.
  uint64_t includes = 256;
};

/// Those of the calling thread.
inline Limits &limits() {
  static thread_local Limits current;
  return current;
}

} // namespace qmlir

#endif // QMLIR_LIMITS_H
