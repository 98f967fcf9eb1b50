#pragma once

#include "host/analysis/tail/trials.hpp"

namespace svpf::detail {

struct Level {
  float importance;
  double share;  ///< the pilot's estimate of the chance of getting here from the level before
};

/// Rising levels, each reached by about a quarter of the paths from the one before. The last is
/// the loss itself. A pilot run finds them, and takes no part in the estimate, which so stays
/// unbiased.
std::vector<Level> choose_levels(Trials& trials, std::uint32_t particles);

}  // namespace svpf::detail
