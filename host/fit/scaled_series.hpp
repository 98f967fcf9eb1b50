#pragma once

#include <span>
#include <vector>

#include "host/backend/backend.hpp"
#include "svpf/filter.hpp"

namespace svpf::detail {

/// A whole series in the filter's units (see `ParameterSpace`), ready for quadrature.
struct ScaledSeries {
  std::vector<Sample> samples;
  double level = 0;
  std::uint64_t observations = 0;

  /// `rounds_zeros` is for parameters that are learned; see `rounded_zero`.
  ScaledSeries(const Binding& model, std::span<const Observation> data, bool rounds_zeros);
};

}  // namespace svpf::detail
