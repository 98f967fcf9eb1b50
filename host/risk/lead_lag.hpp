// Returns that lead and lag, as where markets close at different hours or prices are smoothed. The
// variance of their sum is not the sum of their variances. docs/ahead.md has the formulas.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "svpf/errors.hpp"
#include "svpf/results.hpp"

namespace svpf::detail {

/// The correlations of a return with the three before it.
struct LeadLag {
  static constexpr int kLags = 3;
  std::array<double, kLags> correlations{};

  /// The variance of a sum of so many returns, over what it would be without them.
  [[nodiscard]] double ratio(int periods) const;
  /// Spreads the forecast of such a sum about its `mean`.
  [[nodiscard]] Forecast widened(Forecast sum, int periods, double mean) const;
  /// A warning, if that makes much difference.
  [[nodiscard]] std::optional<Message> notice(int periods) const;
};

/// The sums from which they are learned.
struct LagSums {
  double count = 0;
  double sum = 0;
  double squares = 0;
  std::array<double, LeadLag::kLags> products{};
  std::array<double, LeadLag::kLags> latest{};  ///< the newest first

  /// Takes a return as a normal score.
  void add(double score);
  /// Half of each correlation's prior is at 0, and it stays there while that is the likelier.
  [[nodiscard]] LeadLag estimate() const;
};

/// Gives a path of independent shocks those correlations, and leaves each one's variance as it was.
class LaggedPath {
 public:
  LaggedPath(const LeadLag& lead_lag, std::size_t periods);

  void apply(std::span<double> shocks) const;

 private:
  /// The band of the correlations' Cholesky factor, from the diagonal leftwards.
  std::vector<std::array<double, LeadLag::kLags + 1>> rows_;
};

}  // namespace svpf::detail
