#include "host/risk/risk.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <unsupported/Eigen/SpecialFunctions>

namespace svpf::detail {
namespace {

constexpr int kPoints = 21;

/// The trapezoid rule for a standard normal, from -5 to 5.
constexpr double point(int i) {
  return 0.5 * i - 5;
}
const std::array<double, kPoints> kWeights = [] {
  std::array<double, kPoints> weights{};
  for (int i = 0; i < kPoints; ++i) {
    weights[i] = 0.5 * std::exp(Normal<double>::log_noise_density(point(i)));
  }
  return weights;
}();

/// The log-variance as a cubic in a standard normal z, with the given cumulants (Fleishman 1978).
class Cubic {
 public:
  explicit Cubic(const Cumulants& x) : mean_(x.mean), sd_(std::sqrt(x.variance)) {
    if (x.variance < 1e-8) {
      return;
    }
    // Within these bounds the cubic rises wherever the normal has weight.
    const double skew = std::clamp(x.third / (x.variance * sd_), -1.0, 1.0);
    const double kurtosis =
        std::clamp(x.fourth / square(x.variance), 1.6 * skew * skew - 0.3, 2.0 + skew * skew);
    for (int round = 0; round < 5; ++round) {
      double third = 0;
      double fourth = -3;
      for (int i = 0; i < kPoints; ++i) {
        const double s = standard(point(i));
        third += kWeights[i] * s * s * s;
        fourth += kWeights[i] * s * s * s * s;
      }
      const double gain = 1 + 6 * std::abs(d_);
      c_ += (skew - third) / (6 * gain);
      d_ += (kurtosis - fourth - 1.4 * (skew * skew - third * third)) / (24 * gain * gain);
      b_ = std::sqrt(1 - 2 * c_ * c_ - 6 * d_ * d_);
    }
  }

  [[nodiscard]] double volatility(double z) const {
    return std::exp((mean_ + sd_ * standard(z)) / 2);
  }

 private:
  [[nodiscard]] double standard(double z) const {
    return b_ * z + c_ * (z * z - 1) + d_ * z * (z * z - 3);
  }

  double mean_;
  double sd_;
  double b_ = 1;
  double c_ = 0;
  double d_ = 0;
};

/// Of a symmetric law beyond u: the probability, u times the density, and the partial mean.
struct Tail {
  double probability = 0;
  double slope = 0;
  double partial_mean = 0;
};

/// A return's noise, of variance 1, and its share of the mixture.
class Noise {
 public:
  Noise() = default;
  Noise(double share, double nu)
      : share_(share),
        nu_(nu),
        log_peak_(Eigen::numext::lgamma((nu + 1) / 2) - Eigen::numext::lgamma(nu / 2) -
                  0.5 * std::log(std::numbers::pi * (nu - 2))) {}

  [[nodiscard]] double share() const { return share_; }

  [[nodiscard]] Tail beyond(double u) const {
    if (nu_ == 0) {
      const double density = std::exp(Normal<double>::log_noise_density(u));
      return {0.5 * std::erfc(u / std::numbers::sqrt2), u * density, density};
    }
    const double ratio = u * u / (nu_ - 2);
    const double density = std::exp(log_peak_ - (nu_ + 1) / 2 * std::log1p(ratio));
    return {0.5 * Eigen::numext::betainc(nu_ / 2, 0.5, 1 / (1 + ratio)), u * density,
            density * (nu_ - 2 + u * u) / (nu_ - 1)};
  }

 private:
  double share_ = 1;
  double nu_ = 0;
  double log_peak_ = 0;
};

/// An uncertain nu becomes the three Gauss-Hermite points of a log-normal nu - 2.
std::vector<Noise> noises(std::optional<MeanSd> nu) {
  if (!nu) {
    return {Noise()};
  }
  const double excess = std::max(nu->mean - 2, 1e-6);
  if (nu->sd == 0) {
    return {Noise(1, 2 + excess)};
  }
  const double variance = std::log1p(square(nu->sd / excess));
  const double median = excess * std::exp(-variance / 2);
  const double factor = std::exp(std::sqrt(3 * variance));
  return {Noise(1.0 / 6, 2 + median / factor), Noise(2.0 / 3, 2 + median),
          Noise(1.0 / 6, 2 + median * factor)};
}

using Volatilities = std::array<double, kPoints>;

Tail mixture_beyond(double loss, const Volatilities& volatilities, std::span<const Noise> kinds) {
  Tail sum;
  for (const Noise& noise : kinds) {
    for (int i = 0; i < kPoints; ++i) {
      const Tail tail = noise.beyond(std::min(loss / volatilities[i], 1e100));
      const double weight = noise.share() * kWeights[i];
      sum.probability += weight * tail.probability;
      sum.slope += weight * tail.slope;
      sum.partial_mean += weight * tail.partial_mean * volatilities[i];
    }
  }
  return sum;
}

/// Newton's method on log-probability against log-loss, where the tail is nearly straight.
TailRisk solve(double level, const Volatilities& volatilities, std::span<const Noise> kinds) {
  double loss = Eigen::numext::ndtri(level) * volatilities[kPoints / 2 + 1];
  Tail tail;
  for (int round = 0; round < 100; ++round) {
    tail = mixture_beyond(loss, volatilities, kinds);
    const double step = std::log(tail.probability / (1 - level)) * tail.probability / tail.slope;
    if (std::abs(step) < 1e-6) {
      break;
    }
    loss *= std::exp(std::clamp(step, -0.5, 0.5));
  }
  return {level, loss, tail.partial_mean / tail.probability};
}

}  // namespace

Risk assess_volatility(const Cumulants& state, const RiskOptions& options) {
  const Cubic now(state);
  const double year = std::sqrt(options.periods_per_year);
  const double edge = Eigen::numext::ndtri((1 + options.band) / 2);
  Risk risk{0, year * now.volatility(-edge), year * now.volatility(edge), {}};
  for (int i = 0; i < kPoints; ++i) {
    risk.volatility += kWeights[i] * year * now.volatility(point(i));
  }
  return risk;
}

Risk assess_risk(const Cumulants& state, const Cumulants& next_state, std::optional<MeanSd> nu,
                 const RiskOptions& options) {
  Risk risk = assess_volatility(state, options);
  const Cubic next(next_state);
  Volatilities volatilities{};
  for (int i = 0; i < kPoints; ++i) {
    volatilities[i] = next.volatility(point(i));
    risk.next.variance += kWeights[i] * square(volatilities[i]);
  }
  const std::vector<Noise> kinds = noises(nu);
  for (const double level : options.levels) {
    risk.next.tails.push_back(solve(level, volatilities, kinds));
  }
  return risk;
}

}  // namespace svpf::detail
