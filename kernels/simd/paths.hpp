// Carries paths of the future, and those of splitting, a SIMD batch at a time.
#pragma once

#include "kernels/paths/future.hpp"
#include "kernels/paths/loss_path.hpp"
#include "kernels/paths/trial.hpp"
#include "kernels/simd/normals.hpp"

namespace svpf::detail::SVPF_ISA {

using PathPack = Pack<2>;

/// As `CpuKernels::draw`.
[[gnu::flatten]] inline void draw_tile(const DrawWork& work, std::uint32_t tile) {
  const ShockTable& table = work.shocks;
  const auto fill = [&](int period, int normal, float* out) {
    fill_normals(work.stream, work.first_path + tile, kTile, ShockTable::draw_of(period, normal),
                 out);
  };
  alignas(64) std::array<std::array<float, kTile>, Shocks::draws> drawn{};
  for (int period = table.first_period; period < table.first_period + table.periods; ++period) {
    for (int k = 0; k < table.normals && !work.has_normals; ++k) {
      fill(period, Shocks::draws + k, table.at(tile, period, Shocks::normals + k));
    }
    for (int k = 0; k < Shocks::draws && period > 0; ++k) {
      if (work.needs(k)) {
        fill(period, k, drawn[k].data());
      }
    }
    for (std::uint32_t i = 0; i < kTile && period > 0; i += PathPack::width) {
      std::array<PathPack, Shocks::draws> z;
      SVPF_UNROLL
      for (int k = 0; k < Shocks::draws; ++k) {
        z[k] = Lanes<PathPack>::load(&drawn[k][i]);
      }
      draw_return(work, tile + i, period, z);
    }
  }
}

/// As `CpuKernels::walk`.
template <class M>
[[gnu::flatten]] void walk_tile(const void* model, const WalkWork& request, std::uint32_t tile) {
  const WalkWork work = request;  // The compiler knows that no store can change a copy.
  using Real = Pack<4>;           // A period is one long chain of instructions.
  for (std::uint32_t origin = tile; origin < tile + kTile; origin += Real::width) {
    const FuturePaths<M, Real> paths(*static_cast<const M*>(model), work, origin);
    for (std::uint32_t path = origin; path < work.paths; path += work.origin_count) {
      paths.advance(path);
    }
  }
}

/// As `CpuKernels::climb`.
template <class M>
[[gnu::flatten]] void climb_tile(const void* model, const ClimbWork& work, std::uint32_t first_slot,
                                 TrialTile& tile) {
  using L = Lanes<PathPack>;
  using Path = LossPath<OriginLaw<M, PathPack>, PathPack>;
  alignas(64) std::array<std::array<std::array<float, kTile>, Path::draws>, TrialTile::kMostTicks>
      drawn;
  Stream stream = work.stream;
  for (int t = 0; t < work.ticks; ++t, ++stream.step) {
    for (int k = 0; k < Path::draws; ++k) {
      if (work.plan.needs(k)) {
        fill_normals(stream, first_slot, kTile, k, drawn[t][k].data());
      } else {
        drawn[t][k] = {};
      }
    }
  }
  for (std::uint32_t i = 0; i < kTile; i += PathPack::width) {
    const auto read = [&](int column) { return L::load(&tile.origin[column][i]); };
    const Path path(work.plan, {*static_cast<const M*>(model), read}, read);
    const PathPack lower = L::load(&tile.lower[i]);
    const PathPack upper = L::load(&tile.upper[i]);
    typename Path::Point s;
    SVPF_UNROLL
    for (int k = 0; k < Path::size; ++k) {
      s[k] = L::load(&tile.state[k][i]);
    }
    for (int t = 0; t < work.ticks; ++t) {
      const PathPack height =
          select(s[PathPlan::importance] < upper, s[PathPlan::importance], PathPack(-kInfinity));
      if (L::all(height < lower)) {
        break;
      }
      typename Path::Normals z;
      SVPF_UNROLL
      for (int k = 0; k < Path::draws; ++k) {
        z[k] = L::load(&drawn[t][k][i]);
      }
      const typename Path::Point moved = path.tick(s, z);
      SVPF_UNROLL
      for (int k = 0; k < Path::size; ++k) {
        s[k] = select(height >= lower, moved[k], s[k]);
      }
    }
    SVPF_UNROLL
    for (int k = 0; k < Path::size; ++k) {
      L::store(&tile.state[k][i], s[k]);
    }
  }
}

}  // namespace svpf::detail::SVPF_ISA
