// Each step's credible intervals of the parameters, without sorting the cloud.
//
// A parameter's mean and sd give a centre and a scale in its unconstrained coordinate. The ends of
// its band lie so many scales from that centre. The population's own quantiles say how many at each
// refresh, and a normal's do where there is none.
#pragma once

#include "host/backends/cloud.hpp"
#include "host/model/problem.hpp"

namespace svpf::detail {

/// Those offsets for each parameter, from a weighted sample.
std::vector<CredibleInterval> band_offsets(const Problem& problem,
                                           std::span<const Theta<float>> sample,
                                           const std::vector<double>& weights);

/// In the user's units. `offsets` may be empty.
std::vector<CredibleInterval> bands_of(const Problem& problem, const Moments& moments,
                                       std::span<const CredibleInterval> offsets);

}  // namespace svpf::detail
