// The standard gates, as generated from tablegen/Gates.td. Gate.td explains
// the fields.

#ifndef QMLIR_CIRCUIT_GATETABLE_H
#define QMLIR_CIRCUIT_GATETABLE_H

#include <array>
#include <complex>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

namespace qmlir {

using Complex = std::complex<double>;

inline constexpr double pi = 3.141592653589793;
inline constexpr unsigned maxGateQubits = 5;
inline constexpr unsigned maxGateAngles = 4;

inline Complex cis(double angle) { return {std::cos(angle), std::sin(angle)}; }

enum class GateKind : uint8_t {
#define QMLIR_GATE(ID) ID,
#include "qmlir/Circuit/GateKinds.inc"
#undef QMLIR_GATE
  // The rest are entries of a flat circuit that are not gates.
  Fence,
  Measure,
  Removed,
};

inline constexpr unsigned numGateKinds = static_cast<unsigned>(GateKind::Fence);

enum GateTrait : uint8_t {
  Hermitian = 1,
  Diagonal = 2,
  Antidiagonal = 4,
  Phase = 8,
  Rotation = 16,
};

enum class Axis : uint8_t { X, Y, Z, None };

enum class Qasm2Source : uint8_t { Qelib, Disputed, QiskitExtra, NoLibrary };

/// An angle that is affine in the angles of the gate being defined.
struct AngleForm {
  double constant;
  std::array<double, maxGateAngles> factors;
  std::string_view text;

  bool isConstant() const { return factors == decltype(factors){}; }
};

/// One gate of a definition. Operands are positions in the defined gate.
struct Step {
  GateKind kind;
  std::vector<uint8_t> operands;
  std::vector<AngleForm> angles;
};

using Definition = std::vector<Step>;

/// The matrix on a gate's one or two targets, row by row with no gaps.
using TargetMatrix = std::array<Complex, 16>;

struct GateInfo {
  uint8_t numQubits;
  uint8_t numAngles;
  uint8_t numControls;
  uint8_t traits;
  /// Bit i is set if operand i is one of those that can be exchanged.
  uint8_t symmetric;
  std::array<Axis, maxGateQubits> axes;
  std::string_view name;
  std::vector<std::string_view> angleNames;
  Qasm2Source qasm2;
  std::optional<GateKind> base;
  std::optional<Step> inverse;
  std::vector<Definition> definitions;

  bool has(GateTrait trait) const { return (traits & trait) != 0; }
  unsigned targetDimension() const { return 1U << (numQubits - numControls); }
};

/// Indexed by GateKind. Fences count as one-qubit gates with no traits.
extern const std::array<GateInfo, numGateKinds + 3> gateTable;

inline const GateInfo &info(GateKind kind) {
  return gateTable[static_cast<unsigned>(kind)];
}

TargetMatrix targetMatrix(GateKind kind, const double *angles);

/// Every standard gate, in table order.
const std::array<GateKind, numGateKinds> &allGateKinds();

std::optional<GateKind> gateNamed(std::string_view name);

/// The standard gate that is `kind` with `count` more controls.
std::optional<GateKind> controlledGate(GateKind kind, unsigned count);

/// An angle equal to `angle` modulo 4 pi, the period of every gate, and small
/// enough that adding to it loses no digits that matter.
double reduceAngle(double angle);

/// The value of `form` for a gate with the given angles.
double evaluate(const AngleForm &form, const double *angles);

} // namespace qmlir

#endif // QMLIR_CIRCUIT_GATETABLE_H
