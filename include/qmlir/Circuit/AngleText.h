// Angles as text that reads back to the same double.

#ifndef QMLIR_CIRCUIT_ANGLETEXT_H
#define QMLIR_CIRCUIT_ANGLETEXT_H

#include <string>

namespace qmlir {

/// Appends the fewest digits that give `value`, always with a decimal point.
void appendReal(std::string &text, double value);

/// Appends `angle` as a multiple of pi if OpenQASM 2 computes exactly `angle`
/// from that, and as digits if not.
void appendAngle(std::string &text, double angle);

} // namespace qmlir

#endif // QMLIR_CIRCUIT_ANGLETEXT_H
