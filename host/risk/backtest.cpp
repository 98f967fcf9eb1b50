#include "host/risk/backtest.hpp"

#include <algorithm>
#include <cmath>

namespace svpf::detail {
namespace {

double log_likelihood(std::uint64_t calm, std::uint64_t breached, double rate) {
  return (calm > 0 ? static_cast<double>(calm) * std::log1p(-rate) : 0) +
         (breached > 0 ? static_cast<double>(breached) * std::log(rate) : 0);
}

double best_log_likelihood(std::uint64_t calm, std::uint64_t breached) {
  const auto days = static_cast<double>(std::max<std::uint64_t>(calm + breached, 1));
  return log_likelihood(calm, breached, static_cast<double>(breached) / days);
}

}  // namespace

void Breaches::add(bool breach) {
  if (forecasts > 0) {
    ++pairs[(last ? 2 : 0) + (breach ? 1 : 0)];
  }
  ++forecasts;
  count += breach ? 1 : 0;
  last = breach;
}

Backtest Breaches::test(double level) const {
  // Each is half a chi-squared statistic with one degree of freedom.
  const std::uint64_t calm = forecasts - count;
  const double coverage =
      std::max(best_log_likelihood(calm, count) - log_likelihood(calm, count, 1 - level), 0.0);
  const double clustering =
      std::max(best_log_likelihood(pairs[0], pairs[1]) + best_log_likelihood(pairs[2], pairs[3]) -
                   best_log_likelihood(pairs[0] + pairs[2], pairs[1] + pairs[3]),
               0.0);
  return {level,
          forecasts,
          count,
          static_cast<double>(forecasts) * (1 - level),
          std::erfc(std::sqrt(coverage)),
          std::erfc(std::sqrt(clustering)),
          std::exp(-coverage - clustering)};
}

}  // namespace svpf::detail
