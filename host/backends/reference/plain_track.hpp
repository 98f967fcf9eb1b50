#pragma once

#include "host/backends/cloud.hpp"

namespace svpf::detail {

/// The moments of the states after each sample, at one value of the parameters, by the model's own
/// small filter. Only what concerns the states is set.
std::vector<Moments> plain_track(const Binding& model, const Values<double>& p,
                                 std::span<const Sample> samples);

}  // namespace svpf::detail
