#include "tests/oracles/two_factor_oracle.hpp"

#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

namespace svpf::test {
namespace {

using std::numbers::pi;

/// Five stationary sds either way, in steps of the factor's own noise.
std::vector<double> axis(double phi, double sigma, double rho) {
  const double step = sigma * std::sqrt(1 - rho * rho);
  const int half = static_cast<int>(5 * sigma / std::sqrt(1 - phi * phi) / step);
  std::vector<double> nodes;
  for (int i = -half; i <= half; ++i) {
    nodes.push_back(i * step);
  }
  return nodes;
}

/// The nodes that a normal of this mean reaches, with their chances. Its sd is the axis' step.
std::vector<std::pair<std::size_t, double>> reached(const std::vector<double>& nodes, double mean) {
  std::vector<std::pair<std::size_t, double>> found;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    const double z = (nodes[i] - mean) / (nodes[1] - nodes[0]);
    if (std::abs(z) < 5.5) {
      found.emplace_back(i, std::exp(-z * z / 2) / std::sqrt(2 * pi));
    }
  }
  return found;
}

double make_unit(std::vector<double>& mass) {
  const double total = std::reduce(mass.begin(), mass.end());
  for (double& value : mass) {
    value /= total;
  }
  return total;
}

}  // namespace

TwoFactorGrid::TwoFactorGrid(std::map<std::string, double> parameters)
    : p_(std::move(parameters)),
      slow_(axis(p_["phi"], p_["sigma"], p_["rho"])),
      fast_(axis(p_["phi_fast"], p_["sigma_fast"], p_["rho_fast"])) {
  const double aa = square(p_["sigma"]) / (1 - square(p_["phi"]));
  const double bb = square(p_["sigma_fast"]) / (1 - square(p_["phi_fast"]));
  const double ab = p_["sigma"] * p_["rho"] * p_["sigma_fast"] * p_["rho_fast"] /
                    (1 - p_["phi"] * p_["phi_fast"]);
  for (const double a : slow_) {
    for (const double b : fast_) {
      mass_.push_back(
          std::exp(-(bb * a * a - 2 * ab * a * b + aa * b * b) / (2 * (aa * bb - ab * ab))));
    }
  }
  make_unit(mass_);
}

double TwoFactorGrid::x(std::size_t node) const {
  return p_.at("mu") + slow_[node / fast_.size()] + fast_[node % fast_.size()];
}

double TwoFactorGrid::noise_density(double eps) const {
  const double nu = p_.at("nu");
  const double skew = p_.at("skew");
  const double c = std::tgamma((nu + 1) / 2) / std::tgamma(nu / 2) / std::sqrt(pi * (nu - 2));
  const double a = 4 * skew * c * (nu - 2) / (nu - 1);
  const double b = std::sqrt(1 + 3 * skew * skew - a * a);
  const double u = (b * eps + a) / (eps < -a / b ? 1 - skew : 1 + skew);
  return b * c * std::pow(1 + u * u / (nu - 2), -(nu + 1) / 2);
}

template <class Visit>
void TwoFactorGrid::for_each_move(double y, const Visit& visit) const {
  const double nu = p_.at("nu");
  const int half = std::isnan(y) ? 5 : 0;  // A missing shock is integrated out.
  for (std::size_t from = 0; from < mass_.size(); ++from) {
    const double eps = (y - p_.at("mean")) * std::exp(-x(from) / 2);
    for (int k = -half; k <= half; ++k) {
      const double psi = half > 0 ? k : eps * std::sqrt((nu + 1) / (nu - 2 + eps * eps));
      const double share = half > 0 ? std::exp(-psi * psi / 2) / std::sqrt(2 * pi) : 1;
      const double a =
          p_.at("phi") * slow_[from / fast_.size()] + p_.at("sigma") * p_.at("rho") * psi;
      const double b = p_.at("phi_fast") * fast_[from % fast_.size()] +
                       p_.at("sigma_fast") * p_.at("rho_fast") * psi;
      const auto columns = reached(fast_, b);
      for (const auto& [i, first] : reached(slow_, a)) {
        for (const auto& [j, second] : columns) {
          visit(from, i * fast_.size() + j, share * first * second);
        }
      }
    }
  }
}

TwoFactorGrid::Masses TwoFactorGrid::predict(const Masses& mass, double y) const {
  Masses next(mass.size());
  for_each_move(
      y, [&](std::size_t from, std::size_t to, double chance) { next[to] += mass[from] * chance; });
  return next;
}

double TwoFactorGrid::update(std::span<const Observation> data) {
  double log_likelihood = 0;
  for (const Observation& observation : data) {
    mass_ = predict(mass_, std::exchange(last_y_, observation.y));
    for (std::size_t node = 0; node < mass_.size() && !std::isnan(last_y_); ++node) {
      const double scale = std::exp(x(node) / 2);
      mass_[node] *= noise_density((last_y_ - p_.at("mean")) / scale) / scale;
    }
    log_likelihood += std::log(make_unit(mass_));
  }
  return log_likelihood;
}

std::vector<MeanSd> TwoFactorGrid::smooth(std::span<const Observation> data) {
  std::vector<Masses> steps;
  for (std::size_t t = 0; t < data.size(); ++t) {
    update(data.subspan(t, 1));
    steps.push_back(mass_);
  }
  std::vector<MeanSd> smoothed(data.size(), state());
  for (std::size_t t = data.size() - 1; t-- > 0;) {
    const Masses predicted = predict(steps[t], data[t].y);
    Masses mass(mass_.size());
    for_each_move(data[t].y, [&](std::size_t from, std::size_t to, double chance) {
      mass[from] +=
          predicted[to] > 0 ? steps[t][from] * chance * steps[t + 1][to] / predicted[to] : 0;
    });
    steps[t] = mass;
    smoothed[t] = moments(mass, true);
  }
  return smoothed;
}

MeanSd TwoFactorGrid::moments(const Masses& mass, bool whole) const {
  double mean = 0;
  double squares = 0;
  for (std::size_t node = 0; node < mass.size(); ++node) {
    const double value = whole ? x(node) : fast_[node % fast_.size()];
    mean += mass[node] * value;
    squares += mass[node] * value * value;
  }
  return {mean, std::sqrt(squares - mean * mean)};
}

double TwoFactorGrid::next_variance() const {
  const Masses next = predict(mass_, last_y_);
  double sum = 0;
  for (std::size_t node = 0; node < next.size(); ++node) {
    sum += next[node] * std::exp(x(node));
  }
  return sum;
}

double TwoFactorGrid::next_below(double y) const {
  const Masses next = predict(mass_, last_y_);
  double sum = 0;
  for (std::size_t node = 0; node < next.size(); ++node) {
    // The trapezoid rule, in the log of the distance below the point.
    const double eps = (y - p_.at("mean")) * std::exp(-x(node) / 2);
    for (int k = -24; k < 12 && next[node] > 1e-12; ++k) {
      const double distance = std::exp(0.4 * k);
      sum += next[node] * 0.4 * distance * noise_density(eps - distance);
    }
  }
  return sum;
}

}  // namespace svpf::test
