// Random numbers as a pure function of (seed, step, purpose, particle): Philox4x32-10 (Salmon and
// others, 2011), keyed by the seed, on the counter (step, block, purpose, draw).
#pragma once

#include <array>
#include <cstdint>

#include "svpf/math.hpp"

#if defined(__CUDACC__)
#include <curand_philox4x32_x.h>  // the part of curand_kernel.h that has no large tables
#endif

namespace svpf::detail {

enum class Purpose : std::uint32_t {
  start,
  advance,
  resample,
  scatter,
  proposal,
  mcmc,
  prior,
  simulate,
  forecast,
  bank,
  window,
  jitter,
  past,
  sample,
};

/// One block of four words serves four particles, kLanes apart, in a tile of kTile. A warp then
/// reads consecutive particles, a SIMD batch needs no shuffle, and no word is wasted. Words k
/// and k + 2 make a pair of normals.
inline constexpr std::uint32_t kLanes = 32;
inline constexpr std::uint32_t kTile = 4 * kLanes;

using Block = std::array<std::uint32_t, 4>;
using PhiloxKeys = std::array<std::uint32_t, 20>;

/// `Word` holds a 32-bit word in the low half of 64 bits; the high half is ignored.
template <class Word>
inline void philox_rounds(std::array<Word, 4>& c, const PhiloxKeys& keys, auto multiply) {
  SVPF_UNROLL
  for (int round = 0; round < 10; ++round) {
    const Word first = multiply(c[0], 0xD2511F53U);
    const Word second = multiply(c[2], 0xCD9E8D57U);
    c = {(second >> 32) ^ c[1] ^ keys[2 * round], second,
         (first >> 32) ^ c[3] ^ keys[2 * round + 1], first};
  }
}

inline PhiloxKeys philox_keys(std::uint64_t seed) {
  PhiloxKeys keys{};
  for (std::uint64_t round = 0; round < 10; ++round) {
    keys[2 * round] = static_cast<std::uint32_t>(seed + round * 0x9E3779B9U);
    keys[2 * round + 1] = static_cast<std::uint32_t>((seed >> 32) + round * 0xBB67AE85U);
  }
  return keys;
}

SVPF_HD std::uint32_t word_in(const Block& words, std::uint32_t index) {
  const bool odd = index % 2 == 1;
  return index % 4 < 2 ? (odd ? words[1] : words[0]) : (odd ? words[3] : words[2]);
}

SVPF_HD std::uint64_t long_word_in(const Block& words, std::uint32_t index) {
  return index % 2 == 0 ? std::uint64_t{words[0]} << 32 | words[1]
                        : std::uint64_t{words[2]} << 32 | words[3];
}

/// The random numbers of one purpose at one step.
struct Stream {
  std::uint64_t seed;
  std::uint32_t step;
  Purpose purpose;

  bool operator==(const Stream&) const = default;

  [[nodiscard]] SVPF_HD Block block(std::uint32_t index, std::uint32_t draw = 0) const {
    const auto use = static_cast<std::uint32_t>(purpose);
#if defined(__CUDA_ARCH__)
    const uint4 words = curand_Philox4x32_10({step, index, use, draw},
                                             {std::uint32_t(seed), std::uint32_t(seed >> 32)});
    return {words.x, words.y, words.z, words.w};
#else
    std::array<std::uint64_t, 4> c{step, index, use, draw};
    philox_rounds(c, philox_keys(seed),
                  [](std::uint64_t a, std::uint64_t b) { return (a & 0xFFFFFFFFU) * b; });
    return {std::uint32_t(c[0]), std::uint32_t(c[1]), std::uint32_t(c[2]), std::uint32_t(c[3])};
#endif
  }

  [[nodiscard]] SVPF_HD std::uint32_t word(std::uint32_t index) const {
    return word_in(block(index / 4), index);
  }

  [[nodiscard]] SVPF_HD std::uint64_t long_word(std::uint32_t index) const {
    return long_word_in(block(index / 2), index);
  }
};

}  // namespace svpf::detail
