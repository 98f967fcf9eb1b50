// A book's risk, from draws of the copula.
#pragma once

#include "host/portfolio/copula.hpp"
#include "host/portfolio/positions.hpp"

namespace svpf::detail {

struct Simulated {
  std::vector<TailRisk> tails;
  std::vector<TailRisk> errors;                    ///< their standard errors
  std::vector<std::vector<double>> contributions;  ///< for each level, and each position
  double mean = 0;                                 ///< the profit's, over a horizon

  /// Sets `errors` from the tails of independent batches, and returns the largest as a share.
  double set_errors(std::span<const std::vector<TailRisk>> batches);
};

/// Of the next period.
Simulated simulate_next(const Margins& margins, const Positions& positions, const Copula::Law& law);

/// Of the sum over `periods`, without contributions.
Simulated simulate_horizon(const Margins& margins, const Positions& positions,
                           const Copula::Law& law, int periods);
/// Gives `take` each of `count` paths in turn: period after period, a return for each position.
void joint_paths(const Margins& margins, const Positions& positions, const Copula::Law& law,
                 int periods, std::size_t count,
                 const std::function<void(std::span<double>)>& take);

}  // namespace svpf::detail
