// Fills in a binding from a model's type. It calls nothing in the library, so a module can use it.
#pragma once

#include "host/model/binding.hpp"
#include "host/model/plain_adapter.hpp"
#include "host/model/unused_members.hpp"
#include "kernels/model/signatures.hpp"
#include "svpf/errors.hpp"

namespace svpf::detail {

template <class M>
void bind_model(const M& /*model*/, Binding& /*binding*/) {
  explain<M>();
}

template <Sound M>
void bind_model(const M& model, Binding& binding) {
  binding.name = M::name;
  binding.parameters.assign(M::parameters.begin(), M::parameters.end());
  binding.states = kStates<M>;
  binding.scalar = ScalarModel<M>;
  binding.moves_by_inputs = MovesByInputs<M>;
  binding.path_density = PathDensity<M>;
  binding.small_filter = kSmallFilter<M>;
  binding.adapted = Guided<M> && LooksAhead<M>;
  binding.guided = Guided<M>;
  binding.volatility = Volatility<M>;
  binding.forecasts =
      Forecasts<M> || (ForecastsByDraws<M> && !MovesByInputs<M> && !ObservesByInputs<M>);
  binding.tallies_risk = Forecasts<M>;
  binding.by_draws = ForecastsByDraws<M>;
  binding.has_law = HasLaw<M>;
  binding.returns = OfReturns<M>;
  binding.mixes = MixtureModel<M>;
  binding.walks = Walks<M>;
  binding.normals = kNormals<M>;
  binding.start_normals = kStartNormals<M>;
  binding.reading_normals = kReadingNormals<M>;
  binding.regimes = MixtureModel<M> ? regimes_of<M>() : 1;
  binding.warp = {MixtureModel<M> ? spacing_of<M>() : NodeSpacing::even};
  binding.lowest = lowest_of<M>();
  binding.compiled = kCompiled<M>;
  binding.has_units = HasUnits<M>;
  binding.has_noise = HasNoise<M>;
  binding.windowed = Windowed<M>;
  binding.splittable = Splittable<M>;
  binding.draws = Draws<M>;
  binding.measured = TakesMeasure<M>;
  binding.takes = takes_of<M>();
  if constexpr (HasUnits<M>) {
    binding.state_units.assign(M::state_units.begin(), M::state_units.end());
  }
  if constexpr (NamesStates<M>) {
    binding.state_names.assign(M::state_names.begin(), M::state_names.end());
  }
  if constexpr (NamesInputs<M>) {
    binding.input_names.assign(M::input_names.begin(), M::input_names.end());
  }
  binding.unused_members = unused_members<M>();
  if constexpr (HasTable<M>) {
    if (model.table.values == nullptr || model.table.size == 0 || model.table.size > 1U << 24) {
      throw InputError("a model's table must hold between 1 and 2^24 numbers");
    }
    binding.table = model.table;
  }
  binding.plain = std::make_unique<PlainAdapter<M>>(model);
#if defined(SVPF_WITH_BASELINE)
  binding.cpu[0] = cpu_kernels<M, Isa::baseline>();
#endif
#if defined(SVPF_WITH_AVX2)
  binding.cpu[1] = cpu_kernels<M, Isa::avx2>();
#endif
#if defined(SVPF_WITH_AVX512)
  binding.cpu[2] = cpu_kernels<M, Isa::avx512>();
#endif
#if defined(SVPF_WITH_CUDA)
  binding.cuda = cuda_kernels<M>();
#endif
}

}  // namespace svpf::detail
