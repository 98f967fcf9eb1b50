// Each step's credible intervals of the parameters, without sorting the cloud.
//
// A parameter's mean and sd give a centre and a scale in its unconstrained coordinate. The ends of
// its band lie so many scales from that centre. The population's own quantiles say how many at each
// refresh, and a normal's do where there is none.
#pragma once

#include "host/filter/engine.hpp"

namespace svpf::detail {

/// For each parameter, in scales.
std::vector<CredibleInterval> measure_reaches(const Engine& engine);

/// In the user's units. `reaches` may be empty.
std::vector<CredibleInterval> bands_of(const Engine& engine, const Moments& moments,
                                       std::span<const CredibleInterval> reaches);

}  // namespace svpf::detail
