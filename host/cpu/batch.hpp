// A SIMD batch of floats that reads like a float. Each translation unit that includes this is
// compiled for one instruction set, SVPF_ISA, and Highway supplies that set's operations.
#pragma once

#include <hwy/highway.h>

#include <cstdint>

#include "svpf/detail/lanes.hpp"

namespace svpf::detail::SVPF_ISA {

namespace hn = hwy::HWY_NAMESPACE;

inline constexpr hn::ScalableTag<float> kFloats;
inline constexpr hn::ScalableTag<std::int32_t> kInts;
inline constexpr hn::ScalableTag<std::uint32_t> kWords;
inline constexpr int kWidth = hn::MaxLanes(kFloats);
static_assert(kWidth >= 4, "the cpu back end needs SSSE3, NEON or better");

using Floats = hn::Vec<decltype(kFloats)>;
using Words = hn::Vec<decltype(kWords)>;

struct Batch {
  Floats v;

  struct Mask {
    hn::Mask<decltype(kFloats)> bits;

    [[nodiscard]] Batch choose(Batch yes, Batch no) const {
      return Batch(hn::IfThenElse(bits, yes.v, no.v));
    }
  };

  Batch() : v(hn::Zero(kFloats)) {}
  Batch(float value) : v(hn::Set(kFloats, value)) {}  // implicit, as a float's constants are
  explicit Batch(Floats values) : v(values) {}

  friend Batch operator+(Batch a, Batch b) { return Batch(hn::Add(a.v, b.v)); }
  friend Batch operator-(Batch a, Batch b) { return Batch(hn::Sub(a.v, b.v)); }
  friend Batch operator*(Batch a, Batch b) { return Batch(hn::Mul(a.v, b.v)); }
  friend Batch operator/(Batch a, Batch b) { return Batch(hn::Div(a.v, b.v)); }
  friend Batch operator-(Batch a) { return Batch(hn::Neg(a.v)); }
  friend Mask operator<(Batch a, Batch b) { return {hn::Lt(a.v, b.v)}; }
  friend Mask operator>(Batch a, Batch b) { return {hn::Gt(a.v, b.v)}; }
  friend Mask operator<=(Batch a, Batch b) { return {hn::Le(a.v, b.v)}; }
  friend Mask operator>=(Batch a, Batch b) { return {hn::Ge(a.v, b.v)}; }

  [[nodiscard]] Batch look_up(const float* table) const {
    return Batch(hn::GatherIndex(kFloats, table, hn::ConvertTo(kInts, v)));
  }
};

inline Batch abs(Batch a) {
  return Batch(hn::Abs(a.v));
}
inline Batch sqrt(Batch a) {
  return Batch(hn::Sqrt(a.v));
}
inline Batch floor(Batch a) {
  return Batch(hn::Floor(a.v));
}
inline Batch fmin(Batch a, Batch b) {
  return Batch(hn::Min(a.v, b.v));
}
inline Batch fmax(Batch a, Batch b) {
  return Batch(hn::Max(a.v, b.v));
}

/// c0 + x (c1 + x (...)). The coefficients below are minimax fits, good to 2e-7.
template <class... Rest>
Batch polynomial(Batch x, float c0, Rest... rest) {
  if constexpr (sizeof...(rest) == 0) {
    return c0;
  } else {
    return c0 + x * polynomial(x, rest...);
  }
}

/// exp(x) = 2^k exp(r), for x < 89. Below -87.7 it is exactly 0, and a NaN stays one.
inline Batch exp_bounded(Batch x) {
  x = fmax(-88.0F, x);
  // Adding 1.5 * 2^23 rounds to a whole number, which lands in the low bits with its bias.
  constexpr float kRound = 0x1.8p23F + 127;
  const Batch biased = x * 1.44269504F + kRound;
  const Batch r = x - (biased - kRound) * 0.693147181F;
  const Batch power(hn::BitCast(kFloats, hn::ShiftLeft<23>(hn::BitCast(kWords, biased.v))));
  return power * polynomial(r, 1.0F, 0.999999707F, 0.499991495F, 0.166676362F, 0.0418979293F,
                            0.00829031463F);
}

inline Batch exp(Batch x) {
  return exp_bounded(fmin(88.9F, x));
}

/// log(x) = k log 2 + log(1 + f), with 1 + f between sqrt(1/2) and sqrt(2).
inline Batch log_positive(Batch x) {
  const auto bits = hn::BitCast(kInts, x.v);
  const auto k = hn::ShiftRight<23>(hn::Sub(bits, hn::Set(kInts, 0x3F3504F3)));
  const Batch f = Batch(hn::BitCast(kFloats, hn::Sub(bits, hn::ShiftLeft<23>(k)))) - 1.0F;
  return Batch(hn::ConvertTo(kFloats, k)) * 0.693147181F +
         f * polynomial(f, 1.0F, -0.500003234F, 0.333347149F, -0.249712285F, 0.199068832F,
                        -0.172432249F, 0.161805009F, -0.100823773F);
}

inline Batch log(Batch x) {
  const Batch outside = select(x >= 0.0F, Batch(-kInfinity), Batch(__builtin_nanf("")));
  return select(x > 0.0F, select(x < kInfinity, log_positive(x), x), outside);
}

}  // namespace svpf::detail::SVPF_ISA

namespace svpf::detail {

template <>
struct Lanes<SVPF_ISA::Batch> {
  using Batch = SVPF_ISA::Batch;
  using Word = SVPF_ISA::Words;

  static Batch load(const float* from) { return Batch(LoadU(SVPF_ISA::kFloats, from)); }
  static void store(float* to, Batch value) { StoreU(value.v, SVPF_ISA::kFloats, to); }
  static Word load_words(const std::uint32_t* from) { return LoadU(SVPF_ISA::kWords, from); }
  static Batch gather(const float* from, Word index) {
    return Batch(GatherIndex(SVPF_ISA::kFloats, from, BitCast(SVPF_ISA::kInts, index)));
  }
  static Batch::Mask below(std::uint32_t index, std::uint32_t end) {
    const auto room = static_cast<float>(static_cast<std::int32_t>(end - index));
    return Batch(Iota(SVPF_ISA::kFloats, 0)) < room;
  }
  static bool all(Batch::Mask condition) { return AllTrue(SVPF_ISA::kFloats, condition.bits); }
  static Batch top_31_bits(Word word) { return as_signed(SVPF_ISA::hn::ShiftRight<1>(word)); }
  static Batch as_signed(Word word) {
    return Batch(ConvertTo(SVPF_ISA::kFloats, BitCast(SVPF_ISA::kInts, word)));
  }

  static Batch exp_bounded(Batch x) { return SVPF_ISA::exp_bounded(x); }
  static Batch log_positive(Batch x) { return SVPF_ISA::log_positive(x); }

  /// From sqrt(2) times the sine and cosine of half the angle, which need no range reduction.
  static void sincospi(Batch t, Batch& sine, Batch& cosine) {
    const Batch q = t * t;
    const Batch s =
        t * polynomial(q, 2.22144142F, -0.913530144F, 0.11269653F, -0.0066075281F, 0.000213292491F);
    const Batch c =
        polynomial(q, 1.4142135F, -1.74471275F, 0.358716326F, -0.0294306749F, 0.00121366625F);
    sine = s * c;
    cosine = 1.0F - s * s;
  }
};

}  // namespace svpf::detail
