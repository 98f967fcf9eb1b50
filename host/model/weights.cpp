#include "host/model/weights.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace svpf::detail {
namespace {

double peak_of(std::span<const double> log_weights) {
  double peak = -kInfinity;
  for (const double log_weight : log_weights) {
    peak = log_weight > peak ? log_weight : peak;
  }
  return peak;
}

double relative(double log_weight, double peak) {
  return log_weight > -kInfinity ? std::exp(log_weight - peak) : 0;
}

}  // namespace

Cumulants Cumulants::from_powers(double origin, const std::array<double, 4>& m) {
  const double d = m[0];
  const double variance = std::max(m[1] - d * d, 0.0);
  const double third = m[2] - 3 * d * m[1] + 2 * d * d * d;
  const double fourth = m[3] - 4 * d * m[2] + 6 * d * d * m[1] - 3 * d * d * d * d;
  return {origin + d, variance, third, fourth - 3 * variance * variance};
}

double log_sum_exp(std::span<const double> log_weights) {
  const double peak = peak_of(log_weights);
  double sum = 0;
  for (const double log_weight : log_weights) {
    sum += relative(log_weight, peak);
  }
  return peak + std::log(sum);
}

std::vector<double> normalised(std::span<const double> log_weights) {
  const double peak = peak_of(log_weights);
  std::vector<double> weights(log_weights.size());
  std::transform(log_weights.begin(), log_weights.end(), weights.begin(),
                 [&](double log_weight) { return relative(log_weight, peak); });
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) {
    weight = total > 0 ? weight / total : 0;
  }
  return weights;
}

double effective_size(std::span<const double> weights) {
  const double squares = std::inner_product(weights.begin(), weights.end(), weights.begin(), 0.0);
  return squares > 0 ? 1 / squares : 0;
}

std::vector<std::uint32_t> invert(std::span<const double> weights,
                                  std::span<const double> positions) {
  std::vector<double> cumulative(weights.size());
  std::partial_sum(weights.begin(), weights.end(), cumulative.begin());
  const double total = cumulative.back();
  const auto last = std::lower_bound(cumulative.begin(), cumulative.end(), total);
  std::vector<std::uint32_t> picked;
  picked.reserve(positions.size());
  for (const double position : positions) {
    const auto found = std::upper_bound(cumulative.begin(), last, position * total);
    picked.push_back(static_cast<std::uint32_t>(found - cumulative.begin()));
  }
  return picked;
}

std::vector<std::uint32_t> systematic(std::span<const double> weights, std::size_t count,
                                      double offset) {
  std::size_t last = weights.size() - 1;
  while (last > 0 && weights[last] == 0) {
    --last;
  }
  std::vector<std::uint32_t> picked(count);
  std::uint32_t parent = 0;
  double cumulative = weights[0];
  for (std::size_t child = 0; child < count; ++child) {
    const double position = (static_cast<double>(child) + offset) / static_cast<double>(count);
    while (parent < last && cumulative <= position) {
      cumulative += weights[++parent];
    }
    picked[child] = parent;
  }
  return picked;
}

CredibleInterval central_interval(std::vector<double>& sample, double probability) {
  const auto outside =
      static_cast<std::ptrdiff_t>((1 - probability) / 2 * static_cast<double>(sample.size()));
  const auto low = sample.begin() + outside;
  const auto high = sample.end() - 1 - outside;
  std::nth_element(sample.begin(), low, sample.end());
  const double lower = *low;
  std::nth_element(low, high, sample.end());
  return {lower, *high};
}

CredibleInterval central_interval(std::span<const double> values, std::span<const double> weights,
                                  double probability) {
  std::vector<std::pair<double, double>> points;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (weights[i] > 0) {
      points.emplace_back(values[i], weights[i]);
    }
  }
  // Each point stands at the middle of its weight. Halving finds the last one at or below a share,
  // and leaves the next as the least of those above it.
  const auto quantile = [&](double share) {
    auto first = points.begin();
    double before = 0;
    for (auto end = points.end(); end - first > 1;) {
      const auto middle = first + (end - first) / 2;
      std::nth_element(first, middle, end);
      const double below = std::accumulate(
          first, middle, before, [](double sum, const auto& point) { return sum + point.second; });
      if (below + middle->second / 2 <= share) {
        first = middle;
        before = below;
      } else {
        end = middle;
      }
    }
    const auto next = std::min_element(first + 1, points.end());
    const double past = std::max(share - before - first->second / 2, 0.0);
    return next == points.end()
               ? first->first
               : std::lerp(first->first, next->first, 2 * past / (first->second + next->second));
  };
  return {quantile((1 - probability) / 2), quantile((1 + probability) / 2)};
}

}  // namespace svpf::detail
