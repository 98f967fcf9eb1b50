#include "host/risk/forecast.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/model/integrated_law.hpp"
#include "host/model/parameter_space.hpp"
#include "host/model/skewed_t.hpp"

namespace svpf::detail {
namespace {

/// The value `z` sds along a law of this mean and sd that keeps to the range: a log-normal where
/// that has one end.
double along(const Parameter& parameter, MeanSd law, double z) {
  const auto [least, most] = ends_of(parameter);
  if (std::isfinite(least) && std::isinf(most)) {
    const double excess = std::max(law.mean - least, least == 0 ? 1e-300 : 1e-6);
    const double variance = std::log1p(square(law.sd / excess));
    return least + excess * std::exp(z * std::sqrt(variance) - variance / 2);
  }
  const double room = std::min(law.mean - least, most - law.mean);
  return law.mean + std::copysign(std::min(std::abs(z) * law.sd, 0.99 * room), z);
}

struct Point {
  double share;
  Values<double> p;
};

/// The posterior as a few points: its centre, and two along each parameter that changes the law.
/// For one such parameter this is the three-point Gauss-Hermite rule.
std::vector<Point> sigma_points(const Binding& model, std::span<const MeanSd> parameters,
                                const auto& same_law) {
  std::vector<double> centre(model.size());
  for (int k = 0; k < model.size(); ++k) {
    centre[k] = along(model.parameters[k], parameters[k], 0);
  }
  const auto moved = [&](int k, double z) {
    std::vector<double> values = centre;
    values[k] = along(model.parameters[k], parameters[k], z);
    return values_of(values);
  };
  std::vector<Point> points{{1, values_of(centre)}};
  std::vector<int> felt;
  for (int k = 0; k < model.size(); ++k) {
    if (parameters[k].sd > 0 && !same_law(points[0].p, moved(k, 1))) {
      felt.push_back(k);
    }
  }
  const double spread = std::max(static_cast<double>(felt.size()), 3.0);
  for (const int k : felt) {
    points.push_back({0.5 / spread, moved(k, -std::sqrt(spread))});
    points.push_back({0.5 / spread, moved(k, std::sqrt(spread))});
    points[0].share -= 1 / spread;
  }
  return points;
}

/// A mixture of `mean + volatility * eps`, whose tails have closed forms.
class NoiseMixture {
 public:
  NoiseMixture(const PlainModel& model, const std::vector<Point>& points,
               const VarianceNodes& nodes)
      : nodes_(nodes) {
    for (const auto& [share, p] : points) {
      const Noise noise = model.noise(p);
      if (share > 1e-12) {
        parts_.push_back({share, noise, SkewedT(noise)});
      }
      mean_ += share * noise.mean;
    }
  }

  [[nodiscard]] double mean() const { return mean_; }
  [[nodiscard]] double probability_below(double y) const { return below(y).probability; }

  [[nodiscard]] double variance() const {
    double sum = 0;
    for (const VarianceNode& node : nodes_) {
      sum += node.weight * square(node.volatility);
    }
    for (const Part& part : parts_) {
      sum += part.share * square(part.noise.mean - mean_);
    }
    return sum;
  }

  /// Newton's method on log-probability against log-distance from a point above the median, where
  /// the tail is nearly straight.
  [[nodiscard]] TailRisk tail(double level, double guess) const {
    const double typical = nodes_[nodes_.size() / 2 + 1].volatility;
    const double lead = 2 * typical * std::abs(parts_[0].noise.skew);
    const double usual = normal_score(level) * typical + lead;
    double distance = guess + mean_ + lead;
    distance = distance > usual / 4 && distance < 4 * usual ? distance : usual;
    for (int round = 0;; ++round) {
      const double y = mean_ + lead - distance;
      const SkewedT::Below found = below(y);
      const double step = std::log(found.probability / (1 - level)) * found.probability /
                          (found.density * distance);
      distance *= std::exp(std::clamp(step, -0.5, 0.5));
      // What is left after so small a step is of the order of its square.
      if (std::abs(step) < 2e-3 || round == 100) {
        const double root = mean_ + lead - distance;
        const double between = (1 - level - found.probability) * (y + root) / 2;
        return {level, -root, -(found.partial_mean + between) / (1 - level)};
      }
    }
  }

 private:
  struct Part {
    double share;
    Noise noise;
    SkewedT eps;
  };

  [[nodiscard]] SkewedT::Below below(double y) const {
    SkewedT::Below sum;
    for (const auto& [share, noise, eps] : parts_) {
      // A heavy tail changes slowly with x, so where x is well known every other node will do.
      const int apart = noise.nu < 30 && nodes_.back().x - nodes_.front().x < 8 ? 2 : 1;
      for (std::size_t i = 0; i < nodes_.size(); i += apart) {
        const double weight = apart * nodes_[i].weight;
        const double volatility = nodes_[i].volatility;
        const SkewedT::Below one = eps.below((y - noise.mean) / volatility);
        sum.probability += share * weight * one.probability;
        sum.density += share * weight * one.density / volatility;
        sum.partial_mean +=
            share * weight * (noise.mean * one.probability + volatility * one.partial_mean);
      }
    }
    return sum;
  }

  VarianceNodes nodes_;
  std::vector<Part> parts_;
  double mean_ = 0;
};

IntegratedLaw integrated_mixture(const Binding& model, std::span<const MeanSd> parameters,
                                 const VarianceNodes& nodes, double last) {
  const VarianceNode typical = nodes[nodes.size() / 2];
  const auto log_g = [&](double y, double x, const Values<double>& p) {
    return model.plain->log_observation({}, Datum<double>::of(y), {x}, p);
  };
  const std::array probes{-8.1, -2.3, -0.7, 0.1, 1.3, 5.9};
  const auto points = sigma_points(model, parameters, [&](const auto& a, const auto& b) {
    return std::all_of(probes.begin(), probes.end(), [&](double z) {
      const double y = last + z * typical.volatility;
      return log_g(y, typical.x, a) == log_g(y, typical.x, b);
    });
  });
  const auto density = [&](double y) {
    double sum = 0;
    for (const auto& [share, p] : points) {
      for (const VarianceNode& node : nodes) {
        sum += share * node.weight * std::exp(log_g(y, node.x, p));
      }
    }
    return sum;
  };
  const std::array<IntegratedLaw::Guess, 3> guesses{
      {{0, typical.volatility}, {0, 30 * typical.volatility}, {last, 0.7 * typical.volatility}}};
  return {density, guesses, 1e-6};
}

template <class Law>
class LawOf final : public ReturnLaw {
 public:
  explicit LawOf(Law law) : law_(std::move(law)) {}

  [[nodiscard]] Forecast forecast(const std::vector<double>& levels,
                                  const Forecast* earlier) const override {
    Forecast forecast{variance_, {}};
    for (std::size_t k = 0; k < levels.size(); ++k) {
      if constexpr (std::is_same_v<Law, NoiseMixture>) {
        const double guess = earlier == nullptr ? NAN
                                                : earlier->tails.at(k).value_at_risk *
                                                      std::sqrt(variance_ / earlier->variance);
        forecast.tails.push_back(law_.tail(levels[k], guess));
      } else {
        forecast.tails.push_back(law_.tail(levels[k]));
      }
    }
    return forecast;
  }
  [[nodiscard]] double pit(double y) const override {
    return std::clamp(law_.probability_below(y), 0.0, 1.0);
  }
  [[nodiscard]] double standardised(double y) const override {
    return (y - law_.mean()) / std::sqrt(variance_);
  }

 private:
  Law law_;
  double variance_ = law_.variance();
};

}  // namespace

std::unique_ptr<const ReturnLaw> ReturnLaw::of(const Binding& model,
                                               const PredictiveMoments& moments) {
  const VarianceNodes nodes = variance_nodes(moments.next_state);
  if (!model.has_noise) {
    return std::make_unique<LawOf<IntegratedLaw>>(
        integrated_mixture(model, moments.parameters, nodes, moments.recent));
  }
  const PlainModel& plain = *model.plain;
  const auto same_law = [&](const auto& a, const auto& b) {
    return plain.noise(a) == plain.noise(b);
  };
  return std::make_unique<LawOf<NoiseMixture>>(
      NoiseMixture(plain, sigma_points(model, moments.parameters, same_law), nodes));
}

Noise mean_noise(const Binding& model, std::span<const MeanSd> parameters) {
  std::vector<double> means(parameters.size());
  std::ranges::transform(parameters, means.begin(), &MeanSd::mean);
  return model.plain->noise(values_of(means));
}

Forecast empirical_forecast(std::vector<double>& returns, const std::vector<double>& levels) {
  const auto size = static_cast<double>(returns.size());
  const double mean = std::reduce(returns.begin(), returns.end()) / size;
  Forecast forecast;
  forecast.variance =
      std::inner_product(returns.begin(), returns.end(), returns.begin(), 0.0) / size - mean * mean;
  for (const double level : levels) {
    const auto count = std::max<std::ptrdiff_t>(std::lround((1 - level) * size), 1);
    const auto edge = returns.begin() + count;
    std::nth_element(returns.begin(), edge, returns.end());
    forecast.tails.push_back(
        {level, -*edge, -std::reduce(returns.begin(), edge) / static_cast<double>(count)});
  }
  return forecast;
}

}  // namespace svpf::detail
