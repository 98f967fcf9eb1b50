#include "host/learning/bank.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace svpf::detail {
namespace {

constexpr std::size_t kTrialPairs = 16;
// Sds of a filter's log-likelihood. One of s leaves a share exp(-s^2) of the effective size.
constexpr double kWantedNoise = 0.6;
constexpr double kHopelessNoise = 1.5;

/// A NaN counts as infinite.
template <class Value>
double median_of(std::size_t count, const Value& value) {
  std::vector<double> values(count);
  for (std::size_t i = 0; i < count; ++i) {
    values[i] = std::isnan(value(i)) ? kInfinity : value(i);
  }
  const auto middle = values.begin() + static_cast<std::ptrdiff_t>(count / 2);
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

/// The median gap between two normal draws is 0.954 sds.
double noise_of(std::span<const double> pairs) {
  const auto gap = [&](std::size_t k) { return std::abs(pairs[2 * k] - pairs[2 * k + 1]); };
  return median_of(kTrialPairs, gap) / 0.954;
}

}  // namespace

TunedBank tune_bank(Likelihoods& source, std::span<const Theta<float>> thetas,
                    std::span<const Sample> history, std::uint32_t most, BankPlan plan) {
  std::vector<Theta<float>> pairs;
  for (std::size_t k = 0; k < kTrialPairs; ++k) {
    pairs.insert(pairs.end(), 2, thetas[(2 * k + 1) * thetas.size() / (2 * kTrialPairs)]);
  }
  const auto trial = [&](bool twisted) {
    source.plan({plan.states, plan.size, ++plan.seed, twisted});
    return source.integrate(pairs, history, std::nullopt);
  };
  plan.size = std::max(plan.size / 2, kTile);
  const std::vector<double> without = trial(false);
  const std::vector<double> with = trial(true);
  // Both are unbiased, so the more precise has the higher logarithm as a rule.
  const double lead = median_of(with.size(), [&](std::size_t i) { return with[i] - without[i]; });
  plan.twisted = std::abs(lead) > kWantedNoise ? lead > 0 : noise_of(with) < noise_of(without);
  double noise = noise_of(plan.twisted ? with : without);
  // Noise falls with the root of the size at best, and the trials' own error is about a third.
  const auto may_do = [&] {
    return noise * std::sqrt(plan.size) < 2 * kHopelessNoise * std::sqrt(most);
  };
  while (noise > kWantedNoise && plan.size < most && may_do()) {
    plan.size *= 2;
    noise = noise_of(trial(plan.twisted));
  }
  ++plan.seed;
  return {plan, noise > kHopelessNoise};
}

}  // namespace svpf::detail
