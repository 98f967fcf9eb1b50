#pragma once

#include "host/compare/stages.hpp"

namespace svpf::detail {

/// The end of a whole run.
struct Outcome {
  std::string backend;
  std::string device;
  std::vector<double> values;  ///< see `outcome_names`
  double seconds = 0;
};

/// The log-likelihood, the last state's mean and sd, then each parameter's mean.
std::vector<std::string> outcome_names(const Model& model);

Outcome run_whole(const Model& model, const Options& options, Hardware hardware,
                  std::span<const Observation> data);

/// The first three values, by quadrature. Every parameter must be fixed.
Outcome exact_outcome(const Model& model, const Options& options,
                      std::span<const Observation> data);

/// Two runs should differ by Monte Carlo error, which is measured over several seeds on `cpu`.
std::vector<Check> compare_outcomes(const Model& model, Options options, int threads,
                                    std::span<const Observation> data, const Outcome& subject,
                                    const Outcome& reference);

}  // namespace svpf::detail
