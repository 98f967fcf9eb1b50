// The probability of a loss for any model whose observation is a law, by subset simulation (Au and
// Beck 2001). It runs on the host.
//
// A path is a function of its standard normals. Those that pass one level of loss are the starts of
// short Markov chains in those normals, which keep them beyond it, and some of their states pass
// the next. A pilot run sets the levels, so each replicate is unbiased (Dau and Chopin 2022).
#pragma once

#include "host/analysis/tail/splitting.hpp"
#include "host/analysis/tail/start.hpp"

namespace svpf::detail {

/// Sets the `levels` and the `paths` of `tail`.
Replicates simulate_subsets(const PathStart& start, const TailOptions& options, int threads,
                            Tail& tail);

}  // namespace svpf::detail
