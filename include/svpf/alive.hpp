// The alive filter, for a model whose observation density can be zero.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "svpf/filter.hpp"

namespace svpf {

struct AliveOptions {
  ParameterValues fixed;     ///< every parameter
  double density_bound = 0;  ///< sup g, the most that the observation density can be
  /// H: a step draws particles until their densities add up to H times the bound.
  std::uint32_t survivors = 10'000;
  std::uint64_t max_draws = 100'000'000;  ///< in one step
  std::uint64_t seed = 1;
};

struct AliveStep {
  std::vector<MeanSd> states;
  double log_pred = 0;  ///< 0 if the observation is missing
  std::uint64_t draws = 0;
};

struct AliveRun {
  double log_likelihood = 0;  ///< the log of an unbiased estimate
  std::vector<AliveStep> steps;
  std::vector<std::string> warnings;
};

/// Throws FilterError, naming the observation, if a step needs more than `max_draws`.
AliveRun alive_filter(const Model& model, std::span<const Observation> data,
                      const AliveOptions& options, Hardware hardware = {});

}  // namespace svpf
