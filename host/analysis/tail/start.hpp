// From a model's `noise` and `dynamics` to the paths that splitting follows.
#pragma once

#include "host/backends/path_pool.hpp"
#include "host/model/binding.hpp"
#include "svpf/tail.hpp"

namespace svpf::detail {

/// A normal law of the first period's state, in the user's units: the log-variance is
/// `mean[0] + shared z1 + own z2`, and any fast factor is `mean[1] + fast_sd z1`.
struct FirstState {
  std::array<double, 2> mean;
  double shared;
  double own;
  double fast_sd;

  /// From a function that draws the state, and is linear in its standard normals.
  static FirstState of(const std::function<PlainState(const PlainState&)>& draw);
};

/// Where paths begin: at one of `size` equally likely origins.
struct PathStart {
  const Binding& model;
  double level;  ///< a typical x. Paths run in units where it is 0.
  Values<double> typical;
  double spread;  ///< the `own` sd of all origins, if a prelude may draw it
  std::size_t size;
  std::function<std::pair<Values<double>, FirstState>(std::size_t)> origin;
};

/// The start from the model's initial law, which is taken as normal.
PathStart stationary_start(const Binding& model, const Values<double>& p);

PoolPlan plan(const PathStart& start, const TailOptions& options);

}  // namespace svpf::detail
