// Limits that turn a runaway input into an error before it fills the memory.

#ifndef QMLIR_LIMITS_H
#define QMLIR_LIMITS_H

#include <cstdint>

namespace qmlir {

/// The operations that inlining, unrolling or broadcasting may create.
inline constexpr uint64_t defaultMaxOperations = 20'000'000;

/// The qubits, and the classical bits, of a flat circuit.
inline constexpr uint64_t maxBits = 10'000'000;

/// The depth of brackets in an expression, and of includes.
inline constexpr unsigned maxNesting = 256;

} // namespace qmlir

#endif // QMLIR_LIMITS_H
