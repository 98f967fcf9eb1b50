// Carries tiles through a window, a few at a time, while they stay in the first-level cache.
#pragma once

#include <new>

#include "kernels/simd/sweep.hpp"

namespace svpf::detail::SVPF_ISA {

/// Room for objects that are made only when they are needed.
template <class T, std::size_t size>
class Unset {
  static_assert(std::is_trivially_destructible_v<T>);

 public:
  void* place(std::size_t k) { return &bytes_[k * sizeof(T)]; }
  T& operator[](std::size_t k) { return *std::launder(static_cast<T*>(place(k))); }

 private:
  alignas(64) std::array<std::byte, size * sizeof(T)> bytes_;
};

template <class M, class Real, bool learns>
class TileWindow {
  using P = WindowSteps<M, Real, learns>;
  using StepTally = typename P::Tally;
  static constexpr int kTiles = P::carried <= kFewParameters ? 4 : 2;
  static constexpr int kPacksATile = kTile / Real::width;
  static constexpr int kPacks = kTiles * kPacksATile;

 public:
  /// It takes copies, which the compiler knows that no store to the cloud can change.
  TileWindow(const M& model, const Sweep& sweep, const Window& window,
             const CloudStatistics& statistics)
      : model_(model),
        sweep_(sweep),
        window_(window),
        statistics_(statistics),
        start_(sweep.stream) {}

  /// As `CpuKernels::window`.
  void run(std::uint32_t first, std::uint32_t tiles, float* partials) {
    for (int t = 0; t < window_.steps; ++t) {
      new (sums_.place(t)) StepTally();
    }
    if constexpr (!learns) {
      new (constants_.place(0)) PaddedConstants{pass().constants({})};
    }
    for (std::uint32_t done = 0; done < tiles; done += kTiles) {
      tiles_ = tiles - done < kTiles ? static_cast<int>(tiles - done) : kTiles;
      for (int tile = 0; tile < tiles_; ++tile) {
        firsts_[tile] = (first + done + tile) * (pilots() ? window_.spacing : 1) * kTile;
        enter(tile);
      }
      for (int t = 0; t < window_.steps; ++t) {
        step(t);
      }
      for (int v = 0; v < tiles_ * kPacksATile && !pilots(); ++v) {
        pass().store(moving_[v], window_, firsts_[v / kPacksATile] + v % kPacksATile * Real::width);
      }
    }
    for (int t = 0; t < window_.steps; ++t) {
      store_partial(sums_[t], partials + t * (1 + P::layout.size()));
    }
  }

 private:
  /// The spare line keeps the packs' constants from sharing cache sets.
  struct PaddedConstants {
    Constants<M, Real> p;
    alignas(64) char spare = 0;
  };
  /// A tile's normals: two of each of a block's two pairs.
  using TileNormals = std::array<std::array<float, kTile>, 4>;

  [[nodiscard]] P pass() const { return P(model_, sweep_, statistics_); }
  [[nodiscard]] bool pilots() const { return window_.pilot > 0; }

  void draw(const Stream& stream, int tile, int block, TileNormals& out) const {
    using L = Lanes<Batch>;
    alignas(64) std::array<float, kTile> pairs;
    fill_normals(stream, firsts_[tile], kTile, block, pairs.data());
    for (int half = 0; half < 2; ++half) {
      for (std::uint32_t lane = 0; lane < kLanes; lane += kWidth) {
        const Batch p = L::load(&pairs[half * kLanes + lane]);
        const Batch q = L::load(&pairs[(half + 2) * kLanes + lane]);
        SVPF_UNROLL
        for (int k = 0; k < 4; ++k) {
          const std::array<Batch, 2> z = turned(p, q, k);
          L::store(&out[2 * half][k * kLanes + lane], z[0]);
          L::store(&out[2 * half + 1][k * kLanes + lane], z[1]);
        }
      }
    }
  }

  void enter(int tile) {
    alignas(64) std::array<TileNormals, P::jitter_blocks + 1> normals;
    for (int block = 0; block < P::jitter_blocks && pass().jitters(); ++block) {
      draw(jitter_stream(start_), tile, block, normals[block]);
    }
    for (int v = 0; v < kPacksATile; ++v) {
      const std::size_t i = firsts_[tile] + v * Real::width;
      typename P::Particle particle = pass().load(i);
      if (pass().jitters()) {
        std::array<Real, P::carried + 1> z;
        SVPF_UNROLL
        for (int k = 0; k < P::carried; ++k) {
          z[k] = Lanes<Real>::load(&normals[k / 4][k % 4][v * Real::width]);
        }
        pass().jitter(particle, z.data());
      }
      if (!pilots()) {
        pass().store_theta(particle, i);
      }
      moving_[tile * kPacksATile + v] = {particle.x, particle.log_weight};
      if constexpr (learns) {
        new (constants_.place(tile * kPacksATile + v)) PaddedConstants{pass().constants(particle)};
      }
    }
  }

  void step(int t) {
    sweep_.stream.step = start_.step + t;
    sweep_.previous = window_.data[t];
    sweep_.now = window_.data[t + 1];
    const int slot = pass().slot();
    for (int tile = 0; tile < tiles_ && pass().draws(t); ++tile) {
      for (int pair = 0; pair < P::pairs; ++pair) {
        draw(pass().stream(), tile, pass().block(pair, t), normals_[tile][pair]);
      }
    }
    // Short loops let the processor overlap the packs, and keep their sums in registers.
    const int packs = tiles_ * kPacksATile;
    const auto constants = [&](int v) -> const Constants<M, Real>& {
      return constants_[learns ? v : 0].p;
    };
    for (int v = 0; v < packs; ++v) {
      std::array<Real, P::normals> z;
      SVPF_UNROLL
      for (int k = 0; k < P::normals; ++k) {
        z[k] = Lanes<Real>::load(
            &normals_[v / kPacksATile][k / 2][slot + k % 2][v % kPacksATile * Real::width]);
      }
      pass().propagate(moving_[v], constants(v), z.data());
    }
    const bool seen = sweep_.now.any();
    for (int v = 0; v < packs && seen; ++v) {
      pass().template weigh<true>(moving_[v], constants(v));
    }
    for (int v = 0; v < packs && !seen; ++v) {
      pass().template weigh<false>(moving_[v], constants(v));
    }
    StepTally& sums = sums_[t];
    Real ahead = 0.0F;  // stays 0 unless a log-weight is NaN, or too high for the reference
    for (int v = 0; v < packs; ++v) {
      ahead = select(sums.within_reach(moving_[v].log_weight), ahead, Real(1.0F));
    }
    for (int v = 0; v < packs && !Lanes<Real>::all(ahead <= 0.0F); ++v) {
      sums.make_room(moving_[v].log_weight);
    }
    std::array<Real, kPacks> weights;
    add_to<0, Layout::invalid>(
        sums, [&](int v, StepTally& own) { weights[v] = own.weight_of(moving_[v].log_weight); });
    if (!pilots()) {
      constexpr int kValues = Layout::powers(P::states);
      constexpr int kRisk = P::layout.risk_at();
      add_to<Layout::powers(0), kValues, kRisk, P::layout.size()>(
          sums, [&](int v, StepTally& own) { pass().tally_states(moving_[v], weights[v], own); });
      add_to<kValues, kRisk>(
          sums, [&](int v, StepTally& own) { pass().tally_values(constants(v), weights[v], own); });
    }
  }

  /// Has each pack `add` to fresh sums, and then adds those from `first` to `end`, and a second
  /// such range, to `sums`.
  template <int first, int end, int second = 0, int second_end = 0, class Add>
  void add_to(StepTally& sums, const Add& add) const {
    StepTally own{sums.reference};
    for (int v = 0; v < tiles_ * kPacksATile; ++v) {
      add(v, own);
    }
    SVPF_UNROLL
    for (int k = first; k < end + second_end - second; ++k) {
      const int at = k < end ? k : k - end + second;
      sums.sums[at] = sums.sums[at] + own.sums[at];
    }
  }

  const M model_;
  Sweep sweep_;
  const Window window_;
  const CloudStatistics statistics_;
  const Stream start_;
  int tiles_ = 0;  ///< in the cache now
  std::array<std::uint32_t, kTiles> firsts_{};
  std::array<typename P::Moving, kPacks> moving_;
  Unset<PaddedConstants, learns ? kPacks : 1> constants_;
  alignas(64) std::array<std::array<TileNormals, P::pairs>, kTiles> normals_;
  Unset<StepTally, kWindowSteps> sums_;
};

}  // namespace svpf::detail::SVPF_ISA
