#include "host/learning/bank.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "host/learning/twists.hpp"

namespace svpf::detail {
namespace {

constexpr std::size_t kTrialPairs = 16;
// Sds of a filter's log-likelihood. One of s leaves a share exp(-s^2) of the effective size.
constexpr double kWantedNoise = 0.5;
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

Theta<float> typical(const Bank& bank) {
  Theta<float> theta{};
  for (int k = 0; k < bank.model.size(); ++k) {
    theta[k] = static_cast<float>(
        median_of(bank.thetas.size(), [&](std::size_t i) { return bank.thetas[i][k]; }));
  }
  return theta;
}

/// The log-likelihoods of a few of the thetas, each twice over.
std::vector<double> trial(const Bank& bank, std::span<const Sample> history, std::uint32_t size,
                          const Twists& twists) {
  std::vector<Theta<float>> pairs;
  for (std::size_t k = 0; k < kTrialPairs; ++k) {
    pairs.insert(pairs.end(), 2, bank.thetas[(2 * k + 1) * bank.thetas.size() / (2 * kTrialPairs)]);
  }
  bank.source.plan({bank.model.states, size, bank.stream.long_word(size), twists.numbers});
  return bank.source.integrate(pairs, history, std::nullopt);
}

/// The median gap between two normal draws is 0.954 sds.
double noise_of(std::span<const double> pairs) {
  const auto gap = [&](std::size_t k) { return std::abs(pairs[2 * k] - pairs[2 * k + 1]); };
  return median_of(kTrialPairs, gap) / 0.954;
}

}  // namespace

std::optional<BankTuning> Bank::start(std::span<const Sample> history, std::uint32_t particles,
                                      const BankTuning& last) const {
  const std::uint32_t most = std::clamp(std::bit_floor(particles / 8), kTile, kMostInFilter);
  std::uint32_t size = std::max(last.size / 2, kTile);
  const Twists none = no_twists(model.states, history.size());
  const Twists fitted = fit_twists(model, typical(*this), history, std::nullopt);
  const std::vector<double> without = trial(*this, history, size, none);
  const std::vector<double> with = trial(*this, history, size, fitted);
  // Both are unbiased, so the more precise has the higher logarithm as a rule.
  const bool twisted =
      median_of(with.size(), [&](std::size_t i) { return with[i] - without[i]; }) > 0;
  const Twists& twists = twisted ? fitted : none;
  double noise = noise_of(twisted ? with : without);
  while (noise > kWantedNoise && size < most) {
    size *= 2;
    noise = noise_of(trial(*this, history, size, twists));
  }
  if (noise > kHopelessNoise) {
    return std::nullopt;
  }
  source.plan({model.states, size, stream.long_word(0), twists.numbers});
  return BankTuning{size, twisted, twists.end};
}

void Bank::go_on(std::span<const Sample> samples, const Datum<float>& previous,
                 BankTuning& tuning) const {
  Twists twists = tuning.twisted
                      ? fit_twists(model, typical(*this), samples, Junction{tuning.end, previous})
                      : no_twists(model.states, samples.size());
  tuning.end = twists.end;
  source.plan({model.states, tuning.size, stream.long_word(0), std::move(twists.numbers)});
}

}  // namespace svpf::detail
