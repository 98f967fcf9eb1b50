#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "svpf/filter.hpp"

namespace svpf {

struct Simulation {
  std::vector<double> x;  ///< the state: for SV, the log-variance
  std::vector<double> y;  ///< the returns

  [[nodiscard]] std::vector<Observation> observations() const;
};

/// A series from a built-in model's initial law. Parameters that are not given are those of
/// daily returns in percent: mu 0, phi 0.97, sigma 0.15, nu 8 and rho -0.5;
/// for ARCH, b0 1, b1 0.5 and r 1.
Simulation simulate(const Model& model, ParameterValues parameters, std::size_t length,
                    std::uint64_t seed = 1);

}  // namespace svpf
