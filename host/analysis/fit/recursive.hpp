#pragma once

#include "host/analysis/fit/newton.hpp"
#include "host/model/parameter_space.hpp"
#include "svpf/likelihood.hpp"

namespace svpf::detail {

/// Recursive maximum likelihood, from the centre of `space`. The optimum's value is left unset.
Optimum fit_recursively(const Model& model, const ParameterSpace& space, const Units& units,
                        std::span<const Observation> data, const FitOptions& options,
                        Hardware hardware, std::vector<std::vector<double>>& path);

/// For a model that no quadrature can follow.
double particle_log_likelihood(const Model& model, const Theta<double>& theta, const Units& units,
                               std::span<const Observation> data, const FitOptions& options,
                               Hardware hardware);

}  // namespace svpf::detail
