#pragma once

#include "host/learning/refresh.hpp"

namespace svpf::detail {

/// Equally weighted posterior draws of theta, by Metropolis-Hastings with the states integrated
/// out. Many short chains run side by side; `pilot` gives them their starts and their proposals.
std::vector<Theta<float>> run_chains(const Refresh& posterior, const Population& pilot);

}  // namespace svpf::detail
