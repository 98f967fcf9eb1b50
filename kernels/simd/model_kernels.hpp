// A model's SIMD entry points. `svpf_add_model` includes this once for each instruction set.
// Every entry point is flattened: a helper left out of line could be shared by the linker with
// code that runs on a lesser processor.
#pragma once

#include <cstring>

#include "kernels/entry_points.hpp"
#include "kernels/likelihood/gaussian.hpp"
#include "kernels/likelihood/smoother.hpp"
#include "kernels/likelihood/wide_grid.hpp"
#include "kernels/model/signatures.hpp"
#include "kernels/simd/paths.hpp"
#include "kernels/simd/team.hpp"
#include "kernels/simd/window.hpp"
#include "kernels/stages/resample.hpp"

namespace svpf::detail::SVPF_ISA {

/// Many parameters bring independent instructions of their own.
template <class M>
using PackFor = Pack<(kParameters<M> <= kFewParameters ? 4 : 2)>;

template <class M, bool learns>
[[gnu::flatten, gnu::noinline]] void carry_tiles(const M& model, const Sweep& sweep,
                                                 const Window& window,
                                                 const CloudStatistics& statistics,
                                                 std::uint32_t first, std::uint32_t tiles,
                                                 float* partials) {
  TileWindow<M, PackFor<M>, learns>(model, sweep, window, statistics).run(first, tiles, partials);
}

template <class M>
void window_chunk(const void* model, const Sweep& sweep, const Window& window,
                  const CloudStatistics& statistics, std::uint32_t first, std::uint32_t tiles,
                  float* partials) {
  constexpr auto kIfLearning = carry_tiles<M, compiles<M>(kLearning)>;
  constexpr auto kIfFixed = carry_tiles<M, !compiles<M>(kFixed)>;
  (sweep.learns ? kIfLearning : kIfFixed)(*static_cast<const M*>(model), sweep, window, statistics,
                                          first, tiles, partials);
}

template <class M>
[[gnu::flatten]] std::optional<Layout> sweep_chunk(const void* model, const Sweep& sweep,
                                                   const CloudStatistics& statistics,
                                                   std::uint32_t begin, std::uint32_t end,
                                                   float* partial) {
  Layout layout;
  const ChunkSweep<M> runner{
      *static_cast<const M*>(model), sweep, statistics, begin, end, partial, layout};
  return dispatch<M, PackFor<M>>(sweep, runner) ? std::optional(layout) : std::nullopt;
}

/// As `CpuKernels::small_filters`.
template <class M>
[[gnu::flatten]] void run_small_filters(const void* object, const FilterWork& work, int first,
                                        Shape* shapes, bool smooths) {
  const M& model = *static_cast<const M*>(object);
  if constexpr (kSmallFilter<M> == kGrid) {
    alignas(64) Nodes nodes{};
    if (smooths) {
      return Smoother<M, GridTeam>(model, work.thetas[first], nodes).run(work, {shapes}, first);
    }
    work.log_likelihoods[first] =
        Quadrature<M, GridTeam>(model, work.thetas[first], nodes).run(work, work.laws.grids[first]);
  } else if constexpr (kSmallFilter<M> == kWideGrid) {
    alignas(64) WideNodes<M> nodes;
    Grid* const grids =
        work.laws.grids + (smooths ? work.first_step_of(first) : first) * regimes_of<M>();
    work.log_likelihoods[first] =
        WideGrid<M, GridTeam>(model, work.thetas[first], nodes).run(work, grids, smooths);
  } else if constexpr (kSmallFilter<M> == kGaussian) {
    Gaussian<M, BatchLanes>(model, work, {first, work.filters}).run(smooths);
  } else {
    work.log_likelihoods[first] = BankFilter<M, BatchTeam>(model, work, first).run(0, [&](int t) {
      if (smooths && t >= 0) {
        const std::size_t size = work.laws.size;
        const std::size_t numbers = kStates<M> * size;
        std::memcpy(work.bank.past_states + t * numbers, work.laws.particles,
                    numbers * sizeof(float));
        std::memcpy(work.bank.past_parents + t * size, work.bank.words,
                    size * sizeof(std::uint32_t));
      }
    });
  }
}

[[gnu::flatten]] inline void scale_weights(const float* log_weights,
                                           const CloudStatistics& statistics, std::uint32_t count,
                                           float* out) {
  const float shift = statistics.shift;
  const float unit = statistics.unit;
  for (std::uint32_t i = 0; i < count; i += kWidth) {
    Lanes<Batch>::store(out + i, scaled_weight(Lanes<Batch>::load(log_weights + i), shift, unit));
  }
}

template <class M>
constexpr CpuKernels entry_points() {
  CpuKernels all{.sweep = sweep_chunk<M>,
                 .filters_at_once = kSmallFilter<M> == kGaussian ? BatchLanes::Real::width : 1,
                 .weights = scale_weights,
                 .normals = fill_normals};
  if constexpr (compiles<M>(kSmallFilters)) {
    all.small_filters = run_small_filters<M>;
  }
  if constexpr (Windowed<M> && (compiles<M>(kLearning) || compiles<M>(kFixed))) {
    all.window = window_chunk<M>;
  }
  if constexpr (Walks<M> && compiles<M>(kFutures)) {
    all.draw = draw_tile;
    all.walk = walk_tile<M>;
  }
  if constexpr (Splittable<M> && compiles<M>(kSplitting)) {
    all.climb = climb_tile<M>;
  }
  return all;
}

}  // namespace svpf::detail::SVPF_ISA

namespace svpf::detail {

template <class M, Isa isa>
const CpuKernels* cpu_kernels() {
  static_assert(isa == Isa::SVPF_ISA);
  if constexpr (Sound<M>) {
    static constexpr CpuKernels kernels = SVPF_ISA::entry_points<M>();
    return &kernels;
  }
  return nullptr;
}

}  // namespace svpf::detail
