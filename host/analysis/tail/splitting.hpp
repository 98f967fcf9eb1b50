// The splitting methods of the ASPI report, section 6.2. Each gives unbiased estimates.
#pragma once

#include "host/analysis/tail/levels.hpp"
#include "svpf/tail.hpp"

namespace svpf::detail {

struct Replicates {
  std::array<double, kReplicates> estimates{};  ///< 0 for a replicate that died out
  std::vector<Trial> arrivals;                  ///< the traced paths that reached the loss
  std::vector<double> log_weights;              ///< of what each adds to its replicate's estimate
  int levels_passed = 0;                        ///< by any path
};

/// `size` paths start from each level, shared among those that reached it.
Replicates fixed_effort(Trials& trials, std::span<const Level> levels, std::uint32_t size);

/// Paths start from each level until H reach the next, as in the alive filter.
Replicates fixed_performance(Trials& trials, std::span<const Level> levels, std::uint32_t size);

/// A path that rises through a level gets a fixed number of retrials, which RESTART prunes when
/// they fall back.
Replicates fixed_splitting(Trials& trials, std::span<const Level> levels, std::uint32_t size);

/// Throws InputError for a model or options that `tail` would refuse. A caller with a series to
/// filter first can so refuse them at once.
void check_tail(const Model& model, const TailOptions& options);

}  // namespace svpf::detail
