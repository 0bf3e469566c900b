#include "qmlir/Circuit/AngleText.h"

#include "qmlir/Circuit/GateTable.h"

#include <algorithm>
#include <charconv>
#include <cmath>

namespace qmlir {

/// Appends `angle` if it is exactly k*pi/2^n, as a reader computes that.
static bool appendMultipleOfPi(std::string &text, double angle) {
  int exponent = 0;
  double mantissa = std::frexp(std::abs(angle) / pi, &exponent);
  if (exponent > 8 || exponent < -22)
    return false;
  auto numerator = static_cast<int64_t>(std::rint(mantissa * 256));
  int64_t denominator = int64_t(1) << (8 - exponent);
  for (; numerator % 2 == 0 && denominator > 1; denominator /= 2)
    numerator /= 2;
  if (double(numerator) * pi / double(denominator) != std::abs(angle))
    return false;
  text += angle < 0 ? "-" : "";
  text += numerator == 1 ? "pi" : std::to_string(numerator) + "*pi";
  if (denominator != 1)
    text.append("/").append(std::to_string(denominator));
  return true;
}

void appendAngle(std::string &text, double angle) {
  if (angle == 0 && !std::signbit(angle))
    return text.push_back('0');
  if (angle != 0 && appendMultipleOfPi(text, angle))
    return;
  appendReal(text, angle);
}

void appendReal(std::string &text, double value) {
  std::array<char, 32> buffer = {};
  char *end = std::to_chars(buffer.begin(), buffer.end(), value).ptr;
  char *exponent = std::find(buffer.begin(), end, 'e');
  text.append(buffer.begin(), exponent);
  if (std::find(buffer.begin(), exponent, '.') == exponent)
    text += ".0";
  text.append(exponent, end);
}

} // namespace qmlir
