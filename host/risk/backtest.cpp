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

/// The two-sided p-value of a sum of depths. The pits in the tail are binomial in number, and too
/// few for that to be taken as normal. Given their number, the depths are uniform.
double depth_p(double depth, std::uint64_t pits, double rate) {
  const auto n = static_cast<double>(pits);
  double log_chance = n * std::log1p(-rate);
  double below = std::exp(log_chance) * (depth > 0 ? 1 : 0.5);
  double above = std::exp(log_chance) - below;
  for (std::uint64_t count = 1; count <= pits; ++count) {
    const auto k = static_cast<double>(count);
    log_chance += std::log((n - k + 1) / k * rate / (1 - rate));
    const double z = (depth - k / 2) / std::sqrt(k / 6);  // over the root of 2
    below += std::exp(log_chance) * (depth > 0 ? std::erfc(-z) / 2 : 0);
    above += std::exp(log_chance) * (depth > 0 ? std::erfc(z) / 2 : 1);
    if (k > n * rate && log_chance < -700) {
      break;
    }
  }
  return std::min(2 * std::min(below, above), 1.0);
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

void Breaches::add(double y, const TailRisk& forecast, std::optional<double> pit) {
  const bool breach = y < -forecast.value_at_risk;
  add(breach);
  if (pit) {
    ++pits;
    depth += std::max(1 - *pit / (1 - forecast.level), 0.0);
    losses += breach ? 1 : 0;
    loss += breach ? -y : 0;
    shortfall += breach ? forecast.expected_shortfall : 0;
  }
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
  const auto mean = [this](double sum) {
    return losses > 0 ? std::optional(sum / static_cast<double>(losses)) : std::nullopt;
  };
  return {level,
          forecasts,
          count,
          static_cast<double>(forecasts) * (1 - level),
          std::erfc(std::sqrt(coverage)),
          std::erfc(std::sqrt(clustering)),
          std::exp(-coverage - clustering),
          mean(loss),
          mean(shortfall),
          pits > 0 ? std::optional(depth_p(depth, pits, 1 - level)) : std::nullopt};
}

}  // namespace svpf::detail
