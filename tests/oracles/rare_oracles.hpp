// Exact answers for rare losses and bounded noise, from code that shares nothing with the library.
#pragma once

#include <map>
#include <span>
#include <string>

#include "svpf/filter.hpp"

namespace svpf::test {

/// The chance that the sum of SV returns reaches -loss within the horizon, from the stationary
/// law, by backward recursion on a grid of the log-variance and the distance left.
double first_passage(double mu, double phi, double sigma, int horizon, double loss);

/// The same by plain simulation. `nu` and `rho` in the parameters choose the model.
double simulated_passage(std::map<std::string, double> parameters, int horizon, double loss,
                         int paths);

/// For the example with uniform noise: the log-likelihood, and the last state's mean.
std::pair<double, double> bounded_noise_filter(double phi, double sigma, double width,
                                               std::span<const Observation> data);

}  // namespace svpf::test
