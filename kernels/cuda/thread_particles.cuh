// The few particles that a thread keeps in its registers through a window. Each function applies a
// stage of kernels/stages/ to them all, and `carry_window` calls these in order.
#pragma once

#include <utility>

#include "kernels/cuda/team.cuh"
#include "kernels/cuda/warp_sums.cuh"
#include "kernels/stages/window.hpp"

namespace svpf::detail {

/// How many of a Philox block's four particles a thread takes: what leaves it under 128 registers.
template <class P>
inline constexpr int kParticlesAThread = P::carried <= kFewParameters ? 4 : 2;

/// Which particles are a thread's: those of a Philox `block` whose normals are turned by `turn`
/// right angles, and by each multiple of 4 / kParticlesAThread more.
struct Seat {
  std::uint32_t block;
  int turn;
};

/// `P` is a `WindowSteps`. A pilot needs only its ESS, so it stores nothing and takes no moments.
template <class P>
class ThreadParticles {
  static constexpr int kEach = kParticlesAThread<P>;
  static constexpr int kSums = P::layout.size();
  template <int count>
  using Normals = std::array<std::array<float, count>, kEach>;
  using StateNormals = Normals<2 * P::pairs>;

 public:
  /// `pass` reads `sweep`, which this keeps at the step under way.
  __device__ ThreadParticles(const P& pass, Sweep& sweep, const Window& window, bool pilots,
                             Seat seat, WarpSums<kSums>& totals)
      : pass_(pass),
        sweep_(sweep),
        window_(window),
        pilots_(pilots),
        seat_(seat),
        totals_(totals) {}

  /// The second half of resampling. Without one, each particle is its own ancestor.
  __device__ __forceinline__ void gather_from_ancestors() {
    SVPF_UNROLL
    for (int e = 0; e < kEach; ++e) {
      loaded_[e] = pass_.load(place(e));
      moving_[e] = {loaded_[e].x, loaded_[e].log_weight};
    }
  }

  __device__ __forceinline__ void jitter() {
    if (!pass_.jitters()) {
      return;
    }
    Normals<4 * P::jitter_blocks + 1> z;
    SVPF_UNROLL
    for (int j = 0; j < P::jitter_blocks; ++j) {
      const Block words = jitter_stream(sweep_.stream).block(seat_.block, j);
      share_pair(words[0], words[2], 4 * j, z);
      share_pair(words[1], words[3], 4 * j + 2, z);
    }
    SVPF_UNROLL
    for (int e = 0; e < kEach; ++e) {
      pass_.jitter(loaded_[e], z[e].data());
    }
  }

  __device__ __forceinline__ void store_theta() const {
    SVPF_UNROLL
    for (int e = 0; e < kEach; ++e) {
      if (!pilots_) {
        pass_.store_theta(loaded_[e], place(e));
      }
    }
  }

  /// For each particle, what its model works out from theta alone.
  [[nodiscard]] __device__ __forceinline__ auto constants() const {
    return constants_of(std::make_integer_sequence<int, kEach>());
  }

  __device__ __forceinline__ void begin_step(int t) {
    sweep_.stream.step += t > 0 ? 1 : 0;
    sweep_.previous = window_.data[t];
    sweep_.now = window_.data[t + 1];
  }

  /// One call of Philox serves two steps, or four if there is only one state.
  __device__ __forceinline__ StateNormals draw_noise(int t) {
    const int slot = pass_.slot();
    const bool second_pair = slot >= 2;
    StateNormals z;
    SVPF_UNROLL
    for (int j = 0; j < P::pairs; ++j) {
      Block& words = words_[j];
      if (pass_.draws(t)) {
        words = pass_.stream().block(seat_.block, pass_.block(j, t));
      }
      share_pair(second_pair ? words[1] : words[0], second_pair ? words[3] : words[2], 2 * j, z);
    }
    SVPF_UNROLL
    for (int e = 0; e < kEach; ++e) {
      z[e][0] = P::normals == 1 && slot % 2 == 1 ? z[e][1] : z[e][0];
    }
    return z;
  }

  template <class Constants>
  __device__ __forceinline__ void propagate(const Constants& constants, const StateNormals& z) {
    SVPF_UNROLL
    for (int e = 0; e < kEach; ++e) {
      pass_.propagate(moving_[e], constants[e], z[e].data());
    }
  }

  template <class Constants>
  __device__ __forceinline__ void weigh(const Constants& constants) {
    SVPF_UNROLL
    for (int e = 0; e < kEach; ++e) {
      sweep_.now.any() ? pass_.template weigh<true>(moving_[e], constants[e])
                       : pass_.template weigh<false>(moving_[e], constants[e]);
    }
  }

  /// Adds to the warp's sums of step t, with weights relative to the highest that it has met.
  template <class Constants>
  __device__ __forceinline__ void add_moments(const Constants& constants, int t) {
    float top = totals_.reference(t);
    SVPF_UNROLL
    for (int e = 0; e < kEach; ++e) {
      top = moving_[e].log_weight < kInfinity ? fmax(top, moving_[e].log_weight) : top;
    }
    Sums<float, kSums> sums{WarpTeam::max(top)};
    float weights[kEach];
    SVPF_UNROLL
    for (int e = 0; e < kEach; ++e) {
      weights[e] = sums.admit_below(moving_[e].log_weight);
    }
    if (!pilots_) {
      SVPF_UNROLL
      for (int e = 0; e < kEach; ++e) {
        pass_.tally_states(moving_[e], weights[e], sums);
        pass_.tally_values(constants[e], weights[e], sums);
      }
    }
    totals_.add(t, sums, pilots_ ? Layout().size() : kSums);
  }

  /// A pilot's warp does once its own ESS is below half of the one that ends a window.
  [[nodiscard]] __device__ __forceinline__ bool pilot_gives_up(int t) const {
    return pilots_ && square(totals_.sum(t, Layout::total)) < 0.5F * window_.least_share * kEach *
                                                                  kLanes *
                                                                  totals_.sum(t, Layout::squares);
  }

  __device__ __forceinline__ void store_states() const {
    SVPF_UNROLL
    for (int e = 0; e < kEach; ++e) {
      if (!pilots_) {
        pass_.store(moving_[e], window_, place(e));
      }
    }
  }

 private:
  static constexpr int kTurnsApart = 4 / kEach;

  [[nodiscard]] __device__ __forceinline__ std::size_t place(int e) const {
    return seat_.block / kLanes * kTile + seat_.block % kLanes +
           (seat_.turn + e * kTurnsApart) * kLanes;
  }

  /// Makes normals `at` and `at + 1` of every particle from two words.
  template <class Z>
  __device__ __forceinline__ void share_pair(std::uint32_t a, std::uint32_t b, int at, Z& z) const {
    float p = 0;
    float q = 0;
    box_muller(a, b, p, q);
    const std::array<float, 2> own = turned(p, q, seat_.turn % 2);
    SVPF_UNROLL
    for (int e = 0; e < kEach; ++e) {
      const std::array<float, 2> pair = turned(own[0], own[1], e * kTurnsApart);
      z[e][at] = pair[0];
      z[e][at + 1] = pair[1];
    }
  }

  template <int... e>
  __device__ __forceinline__ auto constants_of(std::integer_sequence<int, e...> /*each*/) const {
    return std::array{pass_.constants(loaded_[e])...};
  }

  const P pass_;
  Sweep& sweep_;
  const Window& window_;
  const bool pilots_;
  const Seat seat_;
  WarpSums<kSums>& totals_;
  typename P::Particle loaded_[kEach];
  typename P::Moving moving_[kEach];
  Block words_[P::pairs];
};

}  // namespace svpf::detail
