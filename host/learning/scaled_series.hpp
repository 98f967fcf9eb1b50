#pragma once

#include <span>
#include <vector>

#include "host/model/units.hpp"
#include "svpf/filter.hpp"

namespace svpf::detail {

/// A whole series in the filter's units, ready for quadrature.
struct ScaledSeries {
  std::vector<Sample> samples;
  Units units;
  std::uint64_t observations = 0;  ///< the steps at which something was seen
  double log_jacobian = 0;

  /// `rounds_zeros` is for parameters that are learned; see `rounded_zero`.
  ScaledSeries(const Binding& model, std::span<const Observation> data, bool rounds_zeros);
};

}  // namespace svpf::detail
