// The numbers that generated code and the runtime agree on.

#ifndef QMLIR_RUNTIME_ENCODING_H
#define QMLIR_RUNTIME_ENCODING_H

#include <cstdint>

namespace qmlir::runtime {

/// A long stretch of operations with constant operands is a table of 32-bit
/// words, not code. A qubit or bit is two words: a `Source` and an index.
enum class TableCode : uint32_t {
  /// A length in words; then for each gate its kind, qubits and angles.
  Gates,
  /// A qubit and a bit.
  Measure,
  /// A qubit.
  Reset,
  /// A count and so many qubits.
  Barrier,
  /// A first bit, a count, a word for each bit's value, and the number of words
  /// to skip unless all match.
  If,
};

/// A register: `size` elements of `array`, from `start` by `step`. With no
/// array, `start` is one qubit. For bits, `array` is their bytes.
struct Source {
  void *array;
  int64_t start, size, step;
};

/// Arithmetic on integers of whole 64-bit words, the lowest first.
enum class WideCode : uint32_t {
  Add,
  Sub,
  Mul,
  UDiv,
  SDiv,
  URem,
  SRem,
  And,
  Or,
  Xor,
  Shl,
  LShr,
  AShr,
  // The rest give a number, and leave the result alone.
  CompareUnsigned,
  CompareSigned,
  LeadingZeros,
  TrailingZeros,
  Population,
};

} // namespace qmlir::runtime

#endif // QMLIR_RUNTIME_ENCODING_H
