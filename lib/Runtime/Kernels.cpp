#include "Kernels.h"

#include <cstdlib>
#include <cstring>

namespace qmlir::runtime {
namespace {

template <unsigned Lanes>
struct Vectors {
  // GCC ignores the attribute on an alias in a template.
  typedef double Real __attribute__((vector_size(8 * Lanes), may_alias));
  typedef int64_t Index __attribute__((vector_size(8 * Lanes)));
};

/// `Rows` vectors are mixed with each other, each in `Shuffles` lane orders.
template <unsigned Lanes, unsigned Rows, unsigned Shuffles>
[[gnu::always_inline]] inline void sweep(const Kernel &kernel, double *data,
                                         unsigned numBits) {
  using Real = typename Vectors<Lanes>::Real;
  using Index = typename Vectors<Lanes>::Index;
  constexpr unsigned terms = Rows * Shuffles;
  Real factors[Rows * terms * 2];
  std::memcpy(factors, kernel.factors.data(), sizeof(factors));
  Index orders[Shuffles];
  for (unsigned s = 0; s < Shuffles; ++s)
    for (unsigned lane = 0; lane < Lanes; ++lane)
      orders[s][lane] = lane ^ kernel.exchanges[s];
  size_t offsets[Rows];
  for (unsigned row = 0; row < Rows; ++row)
    offsets[row] = offsetOf(kernel.strides[row] | kernel.value);

  uint64_t free = ((uint64_t(1) << numBits) - Lanes) & ~kernel.fixed;
  uint64_t index = 0;
  do {
    double *base = data + offsetOf(index);
    Real re[terms];
    Real im[terms];
#pragma GCC unroll 4
    for (unsigned k = 0; k < terms; ++k) {
      re[k] = *reinterpret_cast<Real *>(base + offsets[k / Shuffles]);
      im[k] =
          *reinterpret_cast<Real *>(base + offsets[k / Shuffles] + blockSize);
      if (k % Shuffles == 0)
        continue;
#ifdef __clang__
      Real a = re[k];
      Real b = im[k];
      for (unsigned lane = 0; lane < Lanes; ++lane) {
        re[k][lane] = a[orders[k % Shuffles][lane]];
        im[k][lane] = b[orders[k % Shuffles][lane]];
      }
#else
      re[k] = __builtin_shuffle(re[k], orders[k % Shuffles]);
      im[k] = __builtin_shuffle(im[k], orders[k % Shuffles]);
#endif
    }
#pragma GCC unroll 4
    for (unsigned row = 0; row < Rows; ++row) {
      const Real *factor = factors + 2 * terms * row;
      Real real = factor[0] * re[0] - factor[1] * im[0];
      Real imaginary = factor[0] * im[0] + factor[1] * re[0];
#pragma GCC unroll 4
      for (unsigned k = 1; k < terms; ++k) {
        real = real + factor[2 * k] * re[k] - factor[2 * k + 1] * im[k];
        imaginary =
            imaginary + factor[2 * k] * im[k] + factor[2 * k + 1] * re[k];
      }
      *reinterpret_cast<Real *>(base + offsets[row]) = real;
      *reinterpret_cast<Real *>(base + offsets[row] + blockSize) = imaginary;
    }
    index = (index - free) & free;
  } while (index != 0);
}

using Function = void (*)(const Kernel &, double *, unsigned);

struct InstructionSet {
  unsigned lanes;
  /// By the numbers of targets outside and inside a vector.
  std::array<std::array<Function, 3>, 3> functions;
};

template <template <unsigned, unsigned> class Set>
constexpr InstructionSet setOf(unsigned lanes) {
  return {lanes,
          {{{Set<1, 1>::run, Set<1, 2>::run, Set<1, 4>::run},
            {Set<2, 1>::run, Set<2, 2>::run},
            {Set<4, 1>::run}}}};
}

template <unsigned Rows, unsigned Shuffles>
struct Plain {
  static void run(const Kernel &kernel, double *data, unsigned numBits) {
    sweep<2, Rows, Shuffles>(kernel, data, numBits);
  }
};

#ifdef __x86_64__
template <unsigned Rows, unsigned Shuffles>
struct Avx2 {
  [[gnu::target("avx2,fma")]] static void run(const Kernel &kernel,
                                              double *data, unsigned numBits) {
    sweep<4, Rows, Shuffles>(kernel, data, numBits);
  }
};

template <unsigned Rows, unsigned Shuffles>
struct Avx512 {
  [[gnu::target("avx512f")]] static void run(const Kernel &kernel, double *data,
                                             unsigned numBits) {
    sweep<8, Rows, Shuffles>(kernel, data, numBits);
  }
};
#endif

InstructionSet chooseInstructions() {
#ifdef __x86_64__
  const char *limit = std::getenv("QMLIR_SIMD");
  std::string_view most = limit ? limit : "";
  if (most != "avx2" && most != "plain" && __builtin_cpu_supports("avx512f"))
    return setOf<Avx512>(8);
  if (most != "plain" && __builtin_cpu_supports("avx2") &&
      __builtin_cpu_supports("fma"))
    return setOf<Avx2>(4);
#endif
  return setOf<Plain>(2);
}

} // namespace

Kernel::Kernel(const Sweep &sweep) {
  static const InstructionSet instructions = chooseInstructions();
  unsigned lanes = instructions.lanes;
  uint64_t inside = lanes - 1;
  std::array<unsigned, 2> counts = {};
  for (unsigned i = 0; i < sweep.numTargets; ++i) {
    uint64_t bit = uint64_t(1) << sweep.targets[i];
    bool isInside = bit < lanes;
    std::array<uint64_t, 4> &list = isInside ? exchanges : strides;
    unsigned size = 1U << counts[isInside]++;
    for (unsigned k = 0; k < size; ++k)
      list[size + k] = list[k] | bit;
  }
  function = instructions.functions[counts[0]][counts[1]];
  fixed = (sweep.mask | sweep.targetMask()) & ~inside;
  value = sweep.value & ~inside;

  auto targetsOf = [&](uint64_t index) {
    unsigned bits = 0;
    for (unsigned i = 0; i < sweep.numTargets; ++i)
      bits = bits << 1 | (index >> sweep.targets[i] & 1);
    return bits;
  };
  double *out = factors.data();
  for (unsigned row = 0; row < 1U << counts[0]; ++row) {
    for (unsigned term = 0; term < 1U << sweep.numTargets; ++term) {
      uint64_t stride = strides[term >> counts[1]];
      uint64_t exchange = exchanges[term & ((1U << counts[1]) - 1)];
      for (unsigned lane = 0; lane < lanes; ++lane) {
        unsigned to = targetsOf(strides[row] | lane);
        unsigned from = targetsOf(stride | (lane ^ exchange));
        Amplitude factor = ((lane & sweep.mask) == (sweep.value & inside))
                               ? sweep.matrix[to << sweep.numTargets | from]
                               : Amplitude(to == from);
        out[lane] = factor.real();
        out[lanes + lane] = factor.imag();
      }
      out += size_t(2) * lanes;
    }
  }
}

} // namespace qmlir::runtime
