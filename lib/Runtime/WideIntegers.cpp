// Arithmetic on integers of thousands of bits. LLVM would spell each operation
// out word by word, and take seconds to compile it.

#include "qmlir/Runtime/Encoding.h"

#include <algorithm>
#include <cstddef>
#include <vector>

using qmlir::runtime::WideCode;

namespace {

using Word = uint64_t;
using Pair = unsigned __int128;
using Words = std::vector<Word>;

size_t significant(const Word *a, size_t size) {
  while (size != 0 && a[size - 1] == 0)
    --size;
  return size;
}

bool isNegative(const Word *a, size_t size) { return a[size - 1] >> 63 != 0; }

/// Returns the carry.
bool add(Word *out, const Word *a, const Word *b, size_t size, bool subtracts) {
  Pair sum = subtracts;
  for (size_t i = 0; i < size; ++i, sum >>= 64)
    out[i] = sum += Pair(a[i]) + (subtracts ? ~b[i] : b[i]);
  return sum != 0;
}

void negate(Words &a) {
  add(a.data(), Words(a.size()).data(), a.data(), a.size(), /*subtracts=*/true);
}

void multiply(Word *out, const Word *a, const Word *b, size_t size) {
  std::fill_n(out, size, 0);
  size_t length = significant(b, size);
  for (size_t i = 0, count = significant(a, size); i < count; ++i) {
    Pair carry = 0;
    for (size_t j = 0; j <= length && i + j < size; ++j, carry >>= 64)
      out[i + j] = carry += Pair(a[i]) * (j < length ? b[j] : 0) + out[i + j];
  }
}

/// Shifts left by `amount`, or right if that is negative, bringing in `fill`.
void shift(Word *out, const Word *a, size_t size, int64_t amount, Word fill) {
  auto at = [&](int64_t i) { return i < 0 || size_t(i) >= size ? fill : a[i]; };
  int64_t words = amount >> 6;
  for (int64_t i = 0; size_t(i) < size; ++i)
    out[i] =
        (Pair(at(i - words)) << 64 | at(i - words - 1)) >> (64 - (amount & 63));
}

/// Knuth's algorithm D. `rest` is the dividend, and becomes the remainder.
Words divide(Words &rest, Words divisor) {
  size_t size = rest.size();
  size_t length = significant(divisor.data(), size);
  Words quotient(size);
  if (length == 0)
    return quotient;
  size_t total = std::max(significant(rest.data(), size), length);
  int scale = __builtin_clzll(divisor[length - 1]);
  rest.push_back(0);
  divisor.push_back(0);
  Words u(total + 1);
  Words v(length + 1);
  shift(u.data(), rest.data(), total + 1, scale, 0);
  shift(v.data(), divisor.data(), length + 1, scale, 0);
  Words product(length + 1);
  for (size_t j = total - length + 1; j-- != 0;) {
    Pair top = Pair(u[j + length]) << 64 | u[j + length - 1];
    Word digit = std::min<Pair>(top / v[length - 1], ~Word(0));
    Pair carry = 0;
    for (size_t i = 0; i <= length; ++i, carry >>= 64)
      product[i] = carry += Pair(digit) * v[i];
    // The guess is at most two too large.
    bool isRight = add(&u[j], &u[j], product.data(), length + 1, true);
    for (; !isRight; --digit)
      isRight = add(&u[j], &u[j], v.data(), length + 1, false);
    quotient[j] = digit;
  }
  rest.assign(size + 1, 0);
  shift(rest.data(), u.data(), total + 1, -scale, 0);
  rest.pop_back();
  return quotient;
}

void divide(WideCode code, Word *out, const Word *a, const Word *b,
            size_t size) {
  bool isSigned = code == WideCode::SDiv || code == WideCode::SRem;
  bool turnsFirst = isSigned && isNegative(a, size);
  bool turnsSecond = isSigned && isNegative(b, size);
  Words rest(a, a + size);
  Words divisor(b, b + size);
  if (turnsFirst)
    negate(rest);
  if (turnsSecond)
    negate(divisor);
  Words quotient = divide(rest, std::move(divisor));
  bool wantsRest = code == WideCode::URem || code == WideCode::SRem;
  Words &result = wantsRest ? rest : quotient;
  if (turnsFirst != (turnsSecond && !wantsRest))
    negate(result);
  std::copy(result.begin(), result.end(), out);
}

int64_t compare(const Word *a, const Word *b, size_t size) {
  while (size-- != 0)
    if (a[size] != b[size])
      return a[size] < b[size] ? -1 : 1;
  return 0;
}

} // namespace

/// `out` overlaps neither operand.
extern "C" [[gnu::visibility("default")]] int64_t
qmlirRtWide(WideCode code, Word *out, const Word *a, const Word *b,
            size_t size) {
  auto amount = [&] { return int64_t(std::min<Word>(b[0], 64 * size)); };
  int64_t count = 0;
  switch (code) {
  case WideCode::Add:
  case WideCode::Sub:
    return add(out, a, b, size, code == WideCode::Sub);
  case WideCode::Mul:
    multiply(out, a, b, size);
    break;
  case WideCode::UDiv:
  case WideCode::SDiv:
  case WideCode::URem:
  case WideCode::SRem:
    divide(code, out, a, b, size);
    break;
  case WideCode::And:
    std::transform(a, a + size, b, out, [](Word x, Word y) { return x & y; });
    break;
  case WideCode::Or:
    std::transform(a, a + size, b, out, [](Word x, Word y) { return x | y; });
    break;
  case WideCode::Xor:
    std::transform(a, a + size, b, out, [](Word x, Word y) { return x ^ y; });
    break;
  case WideCode::Shl:
    shift(out, a, size, amount(), 0);
    break;
  case WideCode::LShr:
  case WideCode::AShr:
    shift(out, a, size, -amount(),
          -Word(code == WideCode::AShr && isNegative(a, size)));
    break;
  case WideCode::CompareSigned:
    if (isNegative(a, size) != isNegative(b, size))
      return isNegative(a, size) ? -1 : 1;
    [[fallthrough]];
  case WideCode::CompareUnsigned:
    return compare(a, b, size);
  case WideCode::LeadingZeros: {
    size_t length = significant(a, size);
    return 64 * (size - length) + (length ? __builtin_clzll(a[length - 1]) : 0);
  }
  case WideCode::TrailingZeros:
    for (size_t i = 0; i < size; ++i)
      if (a[i] != 0)
        return 64 * i + __builtin_ctzll(a[i]);
    return 64 * size;
  case WideCode::Population:
    for (size_t i = 0; i < size; ++i)
      count += __builtin_popcountll(a[i]);
    break;
  }
  return count;
}

/// The ones among `count` bits from `first`, of a number that has `width`.
extern "C" [[gnu::visibility("default")]] int64_t
qmlirRtCountOnes(const Word *a, Word width, Word first, Word count) {
  int64_t ones = 0;
  Word end = first < width ? first + std::min(count, width - first) : 0;
  for (Word length = 0; first < end; first += length) {
    length = std::min(64 - first % 64, end - first);
    ones += __builtin_popcountll(a[first / 64] >> first % 64 << (64 - length));
  }
  return ones;
}
