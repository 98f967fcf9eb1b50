#pragma once

#include "host/filter/parameter_space.hpp"
#include "host/fit/newton.hpp"
#include "svpf/likelihood.hpp"

namespace svpf::detail {

/// The parameters' values at theta, in the user's units.
std::vector<double> values_at(const Binding& model, const Theta<double>& theta, double level);

/// The derivative of a parameter's value by its unconstrained coordinate.
double value_slope(Range range, double theta);

/// Recursive maximum likelihood, from the centre of `space`. The optimum's value is left unset.
Optimum fit_recursively(const Model& model, const ParameterSpace& space, double level,
                        std::span<const Observation> data, const FitOptions& options,
                        Hardware hardware, std::vector<std::vector<double>>& path);

}  // namespace svpf::detail
