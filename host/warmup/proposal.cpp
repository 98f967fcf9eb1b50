#include "host/warmup/proposal.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/backend/weights.hpp"

namespace svpf::detail {
namespace {

using Vector = Eigen::Matrix<double, kMaxParameters, 1>;
using Square = Eigen::Matrix<double, kMaxParameters, kMaxParameters>;

/// The closed form for 4 degrees of freedom (Shaw 2006).
double student_quantile(double u) {
  const double root = std::sqrt(4 * u * (1 - u));
  const double q = std::cos(std::acos(root) / 3) / root;
  return std::copysign(2 * std::sqrt(std::max(q - 1, 0.0)), u - 0.5);
}

/// Far from the fitted points a linear log-scale means little, so it is bounded.
double log_scale_at(const Vector& coefficients, const Vector& features) {
  const double tilt = coefficients.dot(features) - coefficients[0];
  return coefficients[0] + std::clamp(tilt, -1.5, 2.5);
}

}  // namespace

Proposal::Proposal(const ParameterSpace& space) {
  std::copy(space.centre().begin(), space.centre().end(), fixed_.begin());
  for (auto k = space.free().rbegin(); k != space.free().rend(); ++k) {
    conditionals_.push_back({*k, space.centre()[*k], space.spread(*k)});
  }
}

Proposal::Proposal(const ParameterSpace& space, std::span<const Theta<float>> points,
                   std::span<const double> weights, double inflation)
    : Proposal(space) {
  for (std::size_t j = 0; j < conditionals_.size(); ++j) {
    Conditional& c = conditionals_[j];
    const Cumulants moments =
        weighted_cumulants(weights, [&](std::size_t i) { return points[i][c.coordinate]; });
    c.mean = moments.mean;
    // Points are float32, so a narrower proposal would draw the same one again and again.
    c.sd = std::max(std::sqrt(moments.variance), 1e-6 * (1 + std::abs(c.mean)));
    fit(j, points, weights);
    c.log_scale[0] += std::log(inflation);
  }
}

/// Normal maximum likelihood by Fisher scoring, with slopes shrunk when the points are few.
void Proposal::fit(std::size_t j, std::span<const Theta<float>> points,
                   std::span<const double> weights) {
  Conditional& c = conditionals_[j];
  Vector centre = Vector::Zero();
  Vector log_scale = Vector::Zero();
  Square ridge = Square::Identity() / effective_size(weights);
  ridge(0, 0) = 0;
  for (int round = 0; round < 8; ++round) {
    Square precision = ridge;
    Square information = 8 * ridge;
    Vector pull = -ridge * centre;
    Vector excess = -16 * ridge * log_scale;
    for (std::size_t i = 0; i < points.size(); ++i) {
      const Vector f(features(points[i], j).data());
      const double inverse_variance = std::exp(-2 * log_scale_at(log_scale, f));
      const double residual = (points[i][c.coordinate] - c.mean) / c.sd - centre.dot(f);
      const Square outer = weights[i] * f * f.transpose();
      precision += inverse_variance * outer;
      information += outer;
      pull += weights[i] * inverse_variance * residual * f;
      excess += weights[i] * (inverse_variance * residual * residual - 1) * f;
    }
    centre += precision.ldlt().solve(pull);
    if (round > 0) {
      log_scale += (information.ldlt().solve(excess) / 2).cwiseMax(-0.5).cwiseMin(0.3);
    }
  }
  Vector::Map(c.centre.data()) = centre;
  Vector::Map(c.log_scale.data()) = log_scale;
}

Proposal::Features Proposal::features(const Theta<float>& theta, std::size_t count) const {
  Features f{1};
  for (std::size_t j = 0; j < count; ++j) {
    const Conditional& c = conditionals_[j];
    f[j + 1] = (theta[c.coordinate] - c.mean) / c.sd;
  }
  return f;
}

MeanSd Proposal::law(std::size_t j, const Theta<float>& theta) const {
  const Conditional& c = conditionals_[j];
  const Vector f(features(theta, j).data());
  return {c.mean + c.sd * Vector(c.centre.data()).dot(f),
          c.sd * std::exp(log_scale_at(Vector(c.log_scale.data()), f))};
}

Theta<float> Proposal::at(const Theta<double>& u) const {
  Theta<float> theta = fixed_;
  for (std::size_t j = 0; j < conditionals_.size(); ++j) {
    const auto [centre, scale] = law(j, theta);
    const double quantile = student_quantile(std::clamp(u[j], 1e-9, 1 - 1e-9));
    theta[conditionals_[j].coordinate] = static_cast<float>(centre + scale * quantile);
  }
  return theta;
}

double Proposal::log_density(const Theta<float>& theta) const {
  double sum = 0;
  for (std::size_t j = 0; j < conditionals_.size(); ++j) {
    const auto [centre, scale] = law(j, theta);
    const double t = (theta[conditionals_[j].coordinate] - centre) / scale;
    sum -= std::log(scale) + 2.5 * std::log1p(t * t / 4);
  }
  return sum;
}

}  // namespace svpf::detail
