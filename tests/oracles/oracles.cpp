#include "tests/oracles/oracles.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace svpf::test {
namespace {

using std::numbers::pi;

double normal_density(double x, double mean, double sd) {
  const double z = (x - mean) / sd;
  return std::exp(-z * z / 2) / (sd * std::sqrt(2 * pi));
}

double normalise(std::vector<double>& mass) {
  const double total = std::accumulate(mass.begin(), mass.end(), 0.0);
  for (double& value : mass) {
    value /= total;
  }
  return total;
}

}  // namespace

GridFilter::GridFilter(std::map<std::string, double> parameters, double half_width)
    : mu_(parameters["mu"]),
      phi_(parameters["phi"]),
      sigma_(parameters["sigma"]),
      nu_(parameters["nu"]),
      rho_(parameters["rho"]),
      step_(std::min(0.7 * sigma_ * std::sqrt(1 - rho_ * rho_), 0.2)) {
  for (int i = 0; i * step_ < 2 * half_width; ++i) {
    nodes_.push_back(mu_ - half_width + i * step_);
    mass_.push_back(normal_density(nodes_.back(), mu_, sigma_ / std::sqrt(1 - phi_ * phi_)));
  }
  normalise(mass_);
}

double GridFilter::density(double y, double x) const {
  if (nu_ == 0) {
    return normal_density(y, 0, std::exp(x / 2));
  }
  const double scale = std::exp(x / 2) * std::sqrt((nu_ - 2) / nu_);
  return std::tgamma((nu_ + 1) / 2) / std::tgamma(nu_ / 2) / std::sqrt(nu_ * pi) / scale *
         std::pow(1 + y * y / (scale * scale * nu_), -(nu_ + 1) / 2);
}

std::vector<double> GridFilter::predict() const {
  std::vector<double> next(nodes_.size());
  const double rho = std::isnan(last_y_) ? 0 : rho_;
  const double sd = sigma_ * std::sqrt(1 - rho * rho);
  for (std::size_t i = 0; i < nodes_.size(); ++i) {
    const double shock = rho == 0 ? 0 : last_y_ * std::exp(-nodes_[i] / 2);
    const double mean = mu_ + phi_ * (nodes_[i] - mu_) + sigma_ * rho * shock;
    std::size_t j = std::lower_bound(nodes_.begin(), nodes_.end(), mean - 12 * sd) - nodes_.begin();
    for (; mass_[i] > 1e-60 && j < nodes_.size() && nodes_[j] < mean + 12 * sd; ++j) {
      next[j] += mass_[i] * step_ * normal_density(nodes_[j], mean, sd);
    }
  }
  return next;
}

double GridFilter::update(std::span<const Observation> data) {
  double log_likelihood = 0;
  for (const Observation& observation : data) {
    mass_ = predict();
    last_y_ = observation.y;
    for (std::size_t j = 0; j < nodes_.size() && !std::isnan(last_y_); ++j) {
      mass_[j] *= density(last_y_, nodes_[j]);
    }
    log_likelihood += std::log(normalise(mass_));
  }
  return log_likelihood;
}

std::vector<MeanSd> GridFilter::smooth(std::span<const Observation> data) {
  std::vector<GridFilter> steps;
  for (std::size_t t = 0; t < data.size(); ++t) {
    update(data.subspan(t, 1));
    steps.push_back(*this);
  }
  std::vector<MeanSd> smoothed(data.size(), state());
  for (std::size_t t = data.size() - 1; t-- > 0;) {
    const std::vector<double> predicted = steps[t].predict();
    GridFilter single = steps[t];
    for (std::size_t i = 0; i < nodes_.size(); ++i) {
      single.mass_.assign(nodes_.size(), 0);
      std::swap(single.mass_[i], steps[t].mass_[i]);
      const std::vector<double> own = single.predict();
      for (std::size_t j = 0; j < nodes_.size(); ++j) {
        steps[t].mass_[i] += own[j] > 0 ? own[j] / predicted[j] * steps[t + 1].mass_[j] : 0;
      }
    }
    smoothed[t] = steps[t].state();
  }
  return smoothed;
}

MeanSd GridFilter::state() const {
  const double mean = std::inner_product(mass_.begin(), mass_.end(), nodes_.begin(), 0.0);
  double variance = 0;
  for (std::size_t i = 0; i < nodes_.size(); ++i) {
    variance += mass_[i] * std::pow(nodes_[i] - mean, 2);
  }
  return {mean, std::sqrt(variance)};
}

double GridFilter::state_quantile(double p) const {
  std::size_t i = 0;
  for (; p > mass_[i]; ++i) {
    p -= mass_[i];
  }
  return nodes_[i] + step_ * (p / mass_[i] - 0.5);
}

Forecast GridFilter::forecast(double level) const {
  const std::vector<double> next = predict();
  double variance = 0;
  for (std::size_t j = 0; j < nodes_.size(); ++j) {
    variance += next[j] * std::exp(nodes_[j]);
  }
  // The return's density is summed inwards from far out, until the tail holds 1 - level.
  constexpr double kRatio = 0.999;
  double probability = 0;
  double losses = 0;
  double loss = 60 * std::sqrt(variance);
  while (probability < 1 - level) {
    const double middle = loss * (1 + kRatio) / 2;
    for (std::size_t j = 0; j < nodes_.size(); ++j) {
      const double slice =
          next[j] > 1e-12 ? next[j] * density(middle, nodes_[j]) * loss * (1 - kRatio) : 0;
      probability += slice;
      losses += slice * middle;
    }
    loss *= kRatio;
  }
  return {variance, {{level, loss, losses / probability}}};
}

Kalman kalman(double phi, double sigma, double tau, std::span<const Observation> data) {
  double log_likelihood = 0;
  double mean = 0;
  double variance = sigma * sigma / (1 - phi * phi);
  for (const Observation& observation : data) {
    mean *= phi;
    variance = phi * phi * variance + sigma * sigma;
    const double total = variance + tau * tau;
    log_likelihood += std::log(normal_density(observation.y, mean, std::sqrt(total)));
    mean += variance / total * (observation.y - mean);
    variance *= tau * tau / total;
  }
  return {log_likelihood, {mean, std::sqrt(variance)}};
}

std::vector<MeanSd> box_moments(
    const std::vector<std::pair<double, double>>& box, int points,
    const std::function<std::pair<double, std::vector<MeanSd>>(const std::vector<double>&)>& at) {
  std::vector<std::pair<double, std::vector<MeanSd>>> cells;
  double peak = -HUGE_VAL;
  for (int cell = 0; cell < std::pow(points, box.size()); ++cell) {
    std::vector<double> point;
    int rest = cell;
    for (const auto& [low, high] : box) {
      point.push_back(low + (rest % points + 0.5) * (high - low) / points);
      rest /= points;
    }
    cells.push_back(at(point));
    peak = std::fmax(peak, cells.back().first);
  }
  std::vector<MeanSd> moments(cells[0].second.size());
  for (std::size_t k = 0; k < moments.size(); ++k) {
    std::array<double, 3> sums{};
    for (const auto& [log_density, values] : cells) {
      const double weight = std::exp(log_density - peak);
      if (weight > 0) {
        sums[0] += weight;
        sums[1] += weight * values[k].mean;
        sums[2] += weight * (values[k].mean * values[k].mean + values[k].sd * values[k].sd);
      }
    }
    const double mean = sums[1] / sums[0];
    moments[k] = {mean, std::sqrt(sums[2] / sums[0] - mean * mean)};
  }
  return moments;
}

}  // namespace svpf::test
