// The law of the next return, under the model's own noise.
#pragma once

#include <span>

#include "host/model/binding.hpp"
#include "host/risk/volatility.hpp"

namespace svpf::detail {

/// From the cumulants of the next log-variance and the posterior of the parameters, both in the
/// user's units. `last` is a recent return, near which the law of the next may be sought.
Forecast next_return(const Binding& model, const Cumulants& next_state,
                     std::span<const MeanSd> parameters, double last,
                     const std::vector<double>& levels);

/// The variance and tails of a sample of returns, which it reorders.
Forecast empirical_forecast(std::vector<double>& returns, const std::vector<double>& levels);

}  // namespace svpf::detail
