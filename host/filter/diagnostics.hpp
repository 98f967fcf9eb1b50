#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "svpf/errors.hpp"

namespace svpf::detail {

/// How the warning of a shock begins.
inline constexpr const char* kExtremeReturn = "There is an extreme return";

/// How often something happened, and the first few times.
struct Incidents {
  std::uint64_t count = 0;
  std::vector<std::string> times;

  void add(const std::string& time);
  /// For example "2015-01-15, 2016-06-24 and 3 more".
  [[nodiscard]] std::string list() const;
};

/// What a user should be warned of.
struct Diagnostics {
  Incidents collapses;    ///< that nothing repaired
  Incidents shocks;       ///< collapses that a refresh repaired, and the like in the warm-up
  Incidents unconverged;  ///< refreshes
  Incidents invalid;      ///< steps with NaN weights
  Incidents zeros;
  Incidents zero_runs;
  std::uint64_t run_length = 0;
  std::string run_start;
  std::uint64_t short_warmup = 0;  ///< its length, if the data ended inside it
  /// The Gaussian filters' log-likelihood less the cloud's, over the steps at which both held.
  double approximation_gap = 0;

  void see_return(double y, const std::string& time);

  [[nodiscard]] std::vector<Message> warnings(std::uint64_t observations, bool learns,
                                              bool light_tails) const;
};

}  // namespace svpf::detail
