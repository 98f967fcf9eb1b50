// A model's SIMD entry points. `svpf_add_model` includes this once for each instruction set.
// Every entry point is flattened: a helper left out of line could be shared by the linker with
// code that runs on a lesser processor.
#pragma once

#include "kernels/entry_points.hpp"
#include "kernels/likelihood/gaussian.hpp"
#include "kernels/likelihood/smoother.hpp"
#include "kernels/simd/sweep.hpp"
#include "kernels/simd/team.hpp"
#include "kernels/stages/resample.hpp"

namespace svpf::detail::SVPF_ISA {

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

/// As `CpuKernels::small_filters`.
template <class M>
[[gnu::flatten]] void run_small_filters(const void* object, const Stretch& stretch, int first,
                                        Shape* shapes, bool smooths) {
  const M& model = *static_cast<const M*>(object);
  if constexpr (kSmallFilter<M> == kGrid) {
    alignas(64) Nodes nodes{};
    if (smooths) {
      return Smoother<M, GridTeam>(model, stretch.thetas[first], nodes)
          .run(stretch, {shapes}, first);
    }
    stretch.log_likelihoods[first] = Quadrature<M, GridTeam>(model, stretch.thetas[first], nodes)
                                         .run(stretch, stretch.laws.grids[first]);
  } else if constexpr (kSmallFilter<M> == kGaussian) {
    Gaussian<M, BatchLanes>(model, stretch, {first, stretch.filters}).run(smooths);
  } else if constexpr (kParameters<M> > 0) {
    stretch.log_likelihoods[first] = BankFilter<M, BatchTeam>(model, stretch, first).run();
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
      SVPF_ISA::sweep_chunk<M>,
      kSmallFilter<M> == kGaussian ? SVPF_ISA::BatchLanes::Real::width : 1,
      SVPF_ISA::run_small_filters<M>, SVPF_ISA::scale_weights};
  return &kernels;
}

}  // namespace svpf::detail
