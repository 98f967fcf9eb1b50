// Resampling: chooses each child's ancestor by weight, and has the child inherit from it.
//
// Weights are in 64-bit fixed point. Integer sums are exact, so the result does not depend on how
// the work is split, and a particle of no weight is never picked.
#pragma once

#include "kernels/stages/log_weight.hpp"

namespace svpf::detail {

/// A weight on the scale where all sum to about 2^62, ready to be cut to an integer.
template <class Real>
SVPF_HD Real scaled_weight(Real log_weight, float shift, float unit) {
  const Real valid = select(log_weight < kInfinity, log_weight, Real(-kInfinity));
  return Lanes<Real>::exp_bounded(valid - shift) * unit;
}

SVPF_HD std::uint64_t multiply_high(std::uint64_t a, std::uint64_t b) {
#if defined(__CUDA_ARCH__)
  return __umul64hi(a, b);
#else
  return static_cast<std::uint64_t>(static_cast<__uint128_t>(a) * b >> 64);
#endif
}

/// How N children share the total weight.
struct Spacing {
  std::uint64_t total;
  std::uint64_t stride;  ///< total / N
  std::uint64_t rate;    ///< children for a unit of weight, times 2^96

  static SVPF_HD Spacing of(std::uint64_t total, std::uint32_t children) {
    if (total == 0) {  // Only behind a failed step, whose ancestors are never used.
      return {};
    }
    const double rate = 0x1p96 * children / static_cast<double>(total);
    return {total, total / children, static_cast<std::uint64_t>(rate) + 1};
  }

  /// The expected number of children of `weight`, in 32.32 fixed point.
  [[nodiscard]] SVPF_HD std::uint64_t share(std::uint64_t weight) const {
    return multiply_high(weight, rate);
  }

  /// Systematic: how many children belong to the particles whose weights sum to `cumulative`.
  /// Rounding may leave it one off N at the very end; the last parent makes up the difference.
  [[nodiscard]] SVPF_HD std::uint32_t children(std::uint64_t cumulative, std::uint32_t word) const {
    return static_cast<std::uint32_t>((share(cumulative) + word) >> 32);
  }

  /// Stratified: where in the total `child` looks for its parent.
  [[nodiscard]] SVPF_HD std::uint64_t stratum(std::uint32_t child, std::uint32_t word) const {
    return child * stride + multiply_high(stride, std::uint64_t{word} << 32);
  }

  /// Residual: the children that `weight` is sure of, and its claim on the rest. The slack keeps
  /// a share that should be whole from being rounded down.
  [[nodiscard]] SVPF_HD std::uint32_t copies(std::uint64_t weight) const {
    return static_cast<std::uint32_t>((share(weight) + kSlack) >> 32);
  }
  [[nodiscard]] SVPF_HD std::uint64_t remainder(std::uint64_t weight) const {
    const std::uint64_t fraction = (share(weight) + kSlack) & 0xFFFFFFFFU;
    return fraction > kSlack ? fraction - kSlack : 0;
  }

  static constexpr std::uint64_t kSlack = 4;
};

/// The first of `size` sorted entries above `position`, or else the last.
template <class T>
SVPF_HD std::uint32_t first_above(const T* sorted, std::uint32_t size, T position) {
  std::uint32_t first = 0;
  while (size > 1) {
    const std::uint32_t half = size / 2;
    first += sorted[first + half - 1] <= position ? half : 0;
    size -= half;
  }
  return first;
}

/// The schemes in which each child searches the cumulative weights for its parent.
struct ParentSearch {
  const std::uint64_t* cumulative;  ///< of the weights or, for residual, of their remainders
  const std::uint32_t* copies;      ///< cumulative; null unless residual
  const Spacing* strata;            ///< null unless stratified
  std::uint32_t particles;
  Stream stream;

  /// The children before this one are sure copies, and draw nothing.
  [[nodiscard]] SVPF_HD std::uint32_t first_drawn() const {
    return copies != nullptr ? copies[particles - 1] : 0;
  }

  /// The block of `stream` that `child` draws from. Neighbours share it.
  [[nodiscard]] SVPF_HD std::uint32_t block_of(std::uint32_t child) const {
    return strata != nullptr ? child / 4 : child / 2;
  }

  [[nodiscard]] SVPF_HD std::uint64_t position(std::uint32_t child, const Block& words) const {
    return strata != nullptr ? strata->stratum(child, word_in(words, child))
                             : multiply_high(cumulative[particles - 1], long_word_in(words, child));
  }

  SVPF_HD std::uint32_t operator()(std::uint32_t child) const {
    if (child < first_drawn()) {
      return first_above(copies, particles, child);
    }
    return first_above(cumulative, particles, position(child, stream.block(block_of(child))));
  }
};

/// Particle i or, if the cloud is being resampled, a copy of its ancestor.
template <class Particle>
SVPF_HD Particle inherit(const Sweep& sweep, float shift, std::size_t i) {
  if (sweep.ancestors == nullptr) {
    return recentred(Particle::load(sweep, i), shift);
  }
  using L = typename Particle::L;
  // The padding has no ancestors, and its part of the column may hold anything.
  const auto ancestor = select(L::below(static_cast<std::uint32_t>(i), sweep.particles),
                               L::load_words(sweep.ancestors + i), typename L::Word(0));
  Particle child = Particle::read(
      sweep.from, [&](const float* column) { return L::gather_near(column, ancestor); });
  child.log_weight = equal_weight<decltype(child.log_weight)>(sweep, i);
  return child;
}

}  // namespace svpf::detail
