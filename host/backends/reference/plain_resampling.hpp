#pragma once

#include "host/backends/cloud.hpp"

namespace svpf::detail {

/// Ancestors for normalised weights, from the same random words as the other back ends.
std::vector<std::uint32_t> plain_ancestors(std::vector<double> weights, const Setup& setup,
                                           const Step& step);

}  // namespace svpf::detail
