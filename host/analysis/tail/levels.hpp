#pragma once

#include "host/analysis/tail/trials.hpp"

namespace svpf::detail {

struct Level {
  float score;
  double share;  ///< the pilot's estimate of the chance of getting here from the level before
};

/// Rising levels, each reached by about a quarter of the paths from the one before. The last is
/// the loss itself. A pilot run finds them, and takes no part in the estimate, which so stays
/// unbiased.
std::vector<Level> choose_levels(Trials& trials, std::uint32_t particles);

/// Appends `count` copies of `parents`, as evenly shared as can be and fair on average.
void share_out(std::span<const Trial> parents, std::size_t count, std::mt19937_64& random,
               std::vector<Trial>& children);

/// Runs the paths until they reach `score` or the horizon ends.
void climb(Trials& trials, std::span<Trial> paths, float score);

}  // namespace svpf::detail
