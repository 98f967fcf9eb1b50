#include "host/learning/mixture.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/model/weights.hpp"

namespace svpf::detail {
namespace {

constexpr int kRounds = 3;
/// A part with fewer effective points than this for each coordinate cannot be fitted.
constexpr double kPointsACoordinate = 3;

/// Each point's place along the first principal component of the standardised coordinates.
std::vector<double> along_longest_axis(const std::vector<int>& free,
                                       std::span<const Theta<float>> points,
                                       std::span<const double> weights) {
  std::vector<std::vector<double>> columns;
  for (const int k : free) {
    const Cumulants law = weighted_cumulants(weights, [&](std::size_t i) { return points[i][k]; });
    std::vector<double>& column = columns.emplace_back();
    for (const Theta<float>& point : points) {
      column.push_back((point[k] - law.mean) / std::sqrt(law.variance + 1e-30));
    }
  }
  std::vector<double> places = columns.back();
  for (int power = 0; power < 20; ++power) {
    std::vector<double> next(places.size());
    std::transform(places.begin(), places.end(), weights.begin(), places.begin(),
                   std::multiplies<>());
    for (const std::vector<double>& column : columns) {
      const double load = std::inner_product(column.begin(), column.end(), places.begin(), 0.0);
      std::transform(next.begin(), next.end(), column.begin(), next.begin(),
                     [&](double sum, double value) { return sum + load * value; });
    }
    places = std::move(next);
  }
  return places;
}

}  // namespace

Mixture::Mixture(const ParameterSpace& space, std::span<const Theta<float>> points,
                 std::span<const double> weights, int parts) {
  const std::vector<double> places = along_longest_axis(space.free(), points, weights);
  std::vector<std::size_t> order(points.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](auto a, auto b) { return places[a] < places[b]; });
  std::vector claims(parts, std::vector<double>(points.size()));
  double below = 0;
  for (const std::size_t i : order) {
    claims[std::min(static_cast<int>(below * parts), parts - 1)][i] = weights[i];
    below += weights[i];
  }

  for (int round = 1; round <= kRounds; ++round) {
    parts_.clear();
    shares_.clear();
    for (std::vector<double>& claim : claims) {
      const double share = std::reduce(claim.begin(), claim.end());
      std::transform(claim.begin(), claim.end(), claim.begin(),
                     [&](double w) { return w / share; });
      if (effective_size(claim) >= kPointsACoordinate * static_cast<double>(space.free().size())) {
        parts_.emplace_back(space, points, claim, 1);
        shares_.push_back(share);
      }
    }
    if (parts_.empty()) {
      *this = Mixture(Proposal(space, points, weights, 1));
      return;
    }
    claims.resize(parts_.size());
    for (std::size_t i = 0; i < points.size() && round < kRounds; ++i) {
      const std::vector<double> split = normalised(log_terms(points[i]));
      for (std::size_t c = 0; c < claims.size(); ++c) {
        claims[c][i] = weights[i] * split[c];
      }
    }
  }
  const double total = std::reduce(shares_.begin(), shares_.end());
  std::transform(shares_.begin(), shares_.end(), shares_.begin(),
                 [&](double s) { return s / total; });
}

Theta<float> Mixture::at(Theta<double> u) const {
  std::size_t c = 0;
  for (; c + 1 < parts_.size() && u[0] >= shares_[c]; ++c) {
    u[0] -= shares_[c];
  }
  u[0] /= shares_[c];
  return parts_[c].at(u);
}

std::vector<double> Mixture::log_terms(const Theta<float>& theta) const {
  std::vector<double> terms;
  for (std::size_t c = 0; c < parts_.size(); ++c) {
    terms.push_back(std::log(shares_[c]) + parts_[c].log_density(theta));
  }
  return terms;
}

double Mixture::log_density(const Theta<float>& theta) const {
  return log_sum_exp(log_terms(theta));
}

}  // namespace svpf::detail
