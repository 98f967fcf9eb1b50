#include "host/risk/lead_lag.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/text/message.hpp"
#include "svpf/math.hpp"

namespace svpf::detail {

double LeadLag::ratio(int periods) const {
  double all = 1;
  for (int k = 1; k <= kLags && k < periods; ++k) {
    all += 2.0 * (periods - k) / periods * correlations[k - 1];
  }
  return std::max(all, 1.0 / periods);
}

Forecast LeadLag::widened(Forecast sum, int periods, double mean) const {
  sum.variance *= ratio(periods);
  const double more = std::sqrt(ratio(periods)) - 1;
  for (TailRisk& tail : sum.tails) {
    tail.value_at_risk += more * (tail.value_at_risk + mean);
    tail.expected_shortfall += more * (tail.expected_shortfall + mean);
  }
  return sum;
}

std::optional<Message> LeadLag::notice(int periods) const {
  const double factor = std::sqrt(ratio(periods));
  if (std::abs(factor - 1) < 0.1) {
    return std::nullopt;
  }
  return message(
      "Each return tends to {} the one before, as when {}. So the risk over {} periods is {:.2f} "
      "times what independent returns would give.",
      factor > 1 ? "follow" : "undo",
      factor > 1 ? "prices are smoothed, or markets close at different hours"
                 : "prices are noisy, or a hedge closes at another hour",
      periods, factor);
}

void LagSums::add(double score) {
  score = std::clamp(score, -4.0, 4.0);
  ++count;
  sum += score;
  squares += score * score;
  for (int k = 0; k < LeadLag::kLags; ++k) {
    products[k] += score * latest[k];
  }
  std::shift_right(latest.begin(), latest.end(), 1);
  latest[0] = score;
}

LeadLag LagSums::estimate() const {
  constexpr double kFewest = 60;
  LeadLag found;
  const double spread = count < kFewest ? 0 : squares - sum * sum / count;
  for (int k = 1; k <= LeadLag::kLags && spread > 0; ++k) {
    const double r = (products[k - 1] - sum * sum / count) / spread;
    const double noise = 1 / count;
    const double prior = square(0.25 / k);
    const double odds_against = std::sqrt((noise + prior) / noise) *
                                std::exp(-r * r * (1 / noise - 1 / (noise + prior)) / 2);
    found.correlations[k - 1] =
        r * prior / (prior + noise) * std::max((1 - odds_against) / (1 + odds_against), 0.0);
  }
  return found;
}

LaggedPath::LaggedPath(const LeadLag& lead_lag, std::size_t periods) : rows_(periods) {
  // Three estimates need not be the correlations of any series. Its spectrum must be positive.
  constexpr int kFrequencies = 64;
  double deepest = 0;
  for (int step = 0; step <= kFrequencies; ++step) {
    double dip = 0;
    for (int k = 1; k <= LeadLag::kLags; ++k) {
      dip -=
          2 * lead_lag.correlations[k - 1] * std::cos(k * step * std::numbers::pi / kFrequencies);
    }
    deepest = std::max(deepest, dip);
  }
  const double share = 0.99 / std::max(deepest, 0.99);
  for (std::size_t t = 0; t < periods; ++t) {
    const std::size_t lags = std::min<std::size_t>(t, LeadLag::kLags);
    double rest = 1;
    for (std::size_t k = lags; k > 0; --k) {
      double covariance = share * lead_lag.correlations[k - 1];
      for (std::size_t further = k + 1; further <= lags; ++further) {
        covariance -= rows_[t][further] * rows_[t - k][further - k];
      }
      rest -= square(rows_[t][k] = covariance / rows_[t - k][0]);
    }
    rows_[t][0] = std::sqrt(rest);
  }
}

void LaggedPath::apply(std::span<double> shocks) const {
  for (std::size_t t = shocks.size(); t-- > 0;) {
    shocks[t] *= rows_[t][0];
    for (std::size_t k = 1; k <= std::min<std::size_t>(t, LeadLag::kLags); ++k) {
      shocks[t] += rows_[t][k] * shocks[t - k];
    }
  }
}

}  // namespace svpf::detail
