// From a model's `noise` and `dynamics` to the paths that splitting follows.
#pragma once

#include "host/analysis/tail/trials.hpp"
#include "svpf/tail.hpp"

namespace svpf::detail {

/// Where paths begin. `draw` gives the parameters and the first period's state, in the user's
/// units.
struct PathStart {
  const Binding& model;
  double level;  ///< a typical x. Paths run in units where it is 0.
  Values<double> typical;
  double spread;  ///< the sd of the normal noise that x still lacks
  std::function<std::pair<Values<double>, PlainState>(std::mt19937_64&)> draw;
};

/// The start from the model's initial law, which is taken as normal.
PathStart stationary_start(const Binding& model, const Values<double>& p);

/// The plan refers to `start`.
Trials::Plan plan(const PathStart& start, const TailOptions& options);

}  // namespace svpf::detail
