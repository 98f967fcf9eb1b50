// A model's SIMD entry points. `svpf_add_model` includes this once for each instruction set.
// Every entry point is flattened: a helper left out of line could be shared by the linker with
// code that runs on a lesser processor.
#pragma once

#include "kernels/entry_points.hpp"
#include "kernels/filters/gaussian.hpp"
#include "kernels/filters/smoother.hpp"
#include "kernels/simd/sweep.hpp"
#include "kernels/simd/team.hpp"
#include "kernels/stages/resample.hpp"

namespace svpf::detail::SVPF_ISA {

template <class M>
[[gnu::flatten, gnu::noinline]] void run_gaussian(const void* model, const Stretch& stretch,
                                                  int first, bool keeps) {
  Gaussian<M, BatchCrew>(*static_cast<const M*>(model), stretch, {first, stretch.filters})
      .run(keeps);
}

template <class M>
[[gnu::flatten]] Layout sweep_chunk(const void* model, const Sweep& sweep, const Control& control,
                                    std::uint32_t begin, std::uint32_t end, Partial& partial) {
  Layout layout;
  // Many parameters bring independent chains of their own.
  dispatch<M, Pack<(kParameters<M> <= kFewParameters ? 4 : 2)>>(
      sweep,
      ChunkSweep<M>{*static_cast<const M*>(model), sweep, control, begin, end, partial, layout});
  return layout;
}

template <class M>
[[gnu::flatten]] void integrate_filter(const void* model, const Stretch& stretch, int filter) {
  if constexpr (Gridded<M>) {
    alignas(64) Nodes nodes{};
    Quadrature<M, GridTeam> quadrature(*static_cast<const M*>(model), stretch.thetas[filter],
                                       nodes);
    stretch.log_likelihoods[filter] = quadrature.run(stretch, stretch.laws.grids[filter]);
  } else if constexpr (NearlyNormal<M>) {
    run_gaussian<M>(model, stretch, filter, false);
  } else if constexpr (Banked<M>) {
    stretch.log_likelihoods[filter] =
        SmallFilter<M, BatchTeam>(*static_cast<const M*>(model), stretch, filter).run();
  }
}

template <class M>
[[gnu::flatten]] void smooth_filter(const void* model, const Stretch& stretch, int filter,
                                    Shape* shapes) {
  if constexpr (Gridded<M>) {
    alignas(64) Nodes nodes{};
    Smoother<M, GridTeam>(*static_cast<const M*>(model), stretch.thetas[filter], nodes)
        .run(stretch, {shapes}, filter);
  } else if constexpr (NearlyNormal<M>) {
    run_gaussian<M>(model, stretch, filter, true);
  }
}

[[gnu::flatten]] inline void scale_weights(const float* log_weights, const Control& control,
                                           std::uint32_t count, float* out) {
  const float shift = control.shift;
  const float unit = control.unit;
  for (std::uint32_t i = 0; i < count; i += kWidth) {
    Lanes<Batch>::store(out + i, scaled_weight(Lanes<Batch>::load(log_weights + i), shift, unit));
  }
}

}  // namespace svpf::detail::SVPF_ISA

namespace svpf::detail {

template <class M, Isa isa>
const CpuKernels* cpu_kernels() {
  static_assert(isa == Isa::SVPF_ISA);
  static constexpr CpuKernels kernels{
      SVPF_ISA::sweep_chunk<M>, NearlyNormal<M> ? SVPF_ISA::BatchCrew::Real::width : 1,
      SVPF_ISA::integrate_filter<M>, SVPF_ISA::smooth_filter<M>, SVPF_ISA::scale_weights};
  return &kernels;
}

}  // namespace svpf::detail
