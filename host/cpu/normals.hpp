#pragma once

#include "host/cpu/batch.hpp"
#include "svpf/detail/random.hpp"

namespace svpf::detail::SVPF_ISA {

/// Draws standard normals for whole tiles, in the order of random.hpp.
class Normals {
 public:
  explicit Normals(const Stream& stream)
      : keys_(philox_keys<Wide>(stream.seed)),
        step_(stream.step),
        purpose_(static_cast<std::uint64_t>(stream.purpose)) {}

  /// Normal number `draw` of `count` particles from `first`. Short, separate loops let the
  /// processor overlap their long chains of dependent instructions.
  void fill(std::uint32_t first, std::uint32_t count, std::uint32_t draw, float* out) const {
    for (std::uint32_t block = 0; block < count / 4; block += kWidth) {
      store_words(first / 4 + block, draw, out + block / kLanes * kTile + block % kLanes);
    }
    for (std::uint32_t pair = 0; pair < count / 2; pair += kWidth) {
      float* const a = out + pair / kLanes * 2 * kLanes + pair % kLanes;
      float* const b = a + kLanes;
      Batch z0;
      Batch z1;
      box_muller(hn::BitCast(kWords, hn::LoadU(kFloats, a)),
                 hn::BitCast(kWords, hn::LoadU(kFloats, b)), z0, z1);
      Lanes<Batch>::store(a, z0);
      Lanes<Batch>::store(b, z1);
    }
  }

 private:
  static constexpr hn::ScalableTag<std::uint64_t> kLongs{};

  /// One Philox word to a 64-bit lane, where the widening product leaves it.
  struct Wide {
    hn::Vec<decltype(kLongs)> v;

    Wide() = default;
    explicit Wide(std::uint64_t value) : v(hn::Set(kLongs, value)) {}
    explicit Wide(hn::Vec<decltype(kLongs)> values) : v(values) {}

    Wide operator^(Wide other) const { return Wide(hn::Xor(v, other.v)); }
    /// Philox only ever shifts by 32, and a swap of halves runs on a less busy port.
    Wide operator>>(int /*bits*/) const {
      return Wide(hn::BitCast(kLongs, hn::Shuffle2301(words())));
    }
    [[nodiscard]] Words words() const { return hn::BitCast(kWords, v); }
  };

  void store_words(std::uint32_t block, std::uint32_t draw, float* out) const {
    const auto multiply = [](Wide a, std::uint32_t b) {
      return Wide(hn::MulEven(a.words(), hn::Set(kWords, b)));
    };
    const Wide blocks(hn::BitCast(kLongs, hn::Add(hn::Iota(kWords, 0), hn::Set(kWords, block))));
    std::array<Wide, 4> even{step_, blocks, purpose_, Wide(draw)};
    std::array<Wide, 4> odd{step_, blocks >> 32, purpose_, Wide(draw)};
    philox_rounds(even, keys_, multiply);
    philox_rounds(odd, keys_, multiply);
    SVPF_UNROLL
    for (std::size_t k = 0; k < 4; ++k) {
      const Words words = hn::OddEven((odd[k] >> 32).words(), even[k].words());
      hn::StoreU(hn::BitCast(kFloats, words), kFloats, out + k * kLanes);
    }
  }

  std::array<Wide, 20> keys_;
  Wide step_;
  Wide purpose_;
};

}  // namespace svpf::detail::SVPF_ISA
