#include "host/learning/proposal.hpp"

#include <Eigen/Cholesky>
#include <cmath>
#include <numeric>

#include "host/model/weights.hpp"

namespace svpf::detail {
namespace {

// Sized for each conditional, so that a small model pays nothing for the room that large ones need.
using Vector = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, kMaxParameters, 1>;
using Square =
    Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, kMaxParameters, kMaxParameters>;

/// The closed form for 4 degrees of freedom (Shaw 2006).
double student_quantile(double u) {
  const double root = std::sqrt(4 * u * (1 - u));
  const double q = std::cos(std::acos(root) / 3) / root;
  return std::copysign(2 * std::sqrt(std::max(q - 1, 0.0)), u - 0.5);
}

/// Far from the fitted points a linear log-scale means little, so its change is bounded.
constexpr double kLeastTilt = -1.5;
constexpr double kMostTilt = 2.5;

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
  const auto size = static_cast<Eigen::Index>(j + 1);
  Eigen::MatrixXd f(points.size(), size);
  Eigen::ArrayXd target(points.size());
  for (Eigen::Index i = 0; i < f.rows(); ++i) {
    f.row(i) = Vector::Map(features(points[i], j).data(), size);
    target[i] = (points[i][c.coordinate] - c.mean) / c.sd;
  }
  const Eigen::Map<const Eigen::ArrayXd> w(weights.data(), f.rows());
  const auto summed = [&](const Eigen::ArrayXd& terms) -> Vector {
    return f.transpose().lazyProduct(terms.matrix());
  };
  const auto gram = [&](const Eigen::ArrayXd& terms) -> Square {
    return f.transpose().lazyProduct((f.array().colwise() * terms).matrix().eval());
  };

  Vector centre = Vector::Zero(size);
  Vector log_scale = Vector::Zero(size);
  Square ridge = Square::Identity(size, size) / effective_size(weights);
  ridge(0, 0) = 0;
  const Eigen::LDLT<Square> information(8 * ridge + gram(w));
  for (int round = 0; round < 8; ++round) {
    const Eigen::ArrayXd tilt = f.lazyProduct(log_scale).array() - log_scale[0];
    const Eigen::ArrayXd precision =
        w * (-2 * (log_scale[0] + tilt.max(kLeastTilt).min(kMostTilt))).exp();
    const Eigen::ArrayXd residual = target - f.lazyProduct(centre).array();
    const Vector pull = summed(precision * residual) - ridge.lazyProduct(centre);
    const Vector excess =
        summed(precision * residual.square() - w) - 16 * ridge.lazyProduct(log_scale);
    centre += Eigen::LDLT<Square>(ridge + gram(precision)).solve(pull);
    if (round > 0) {
      log_scale += (information.solve(excess) / 2).cwiseMax(-0.5).cwiseMin(0.3);
    }
  }
  std::copy(centre.begin(), centre.end(), c.centre.begin());
  std::copy(log_scale.begin(), log_scale.end(), c.log_scale.begin());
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
  const Features f = features(theta, j);
  const auto slopes = [&](const Features& coefficients) {
    return std::inner_product(f.begin() + 1, f.begin() + j + 1, coefficients.begin() + 1, 0.0);
  };
  return {c.mean + c.sd * (c.centre[0] + slopes(c.centre)),
          c.sd * std::exp(c.log_scale[0] + std::clamp(slopes(c.log_scale), kLeastTilt, kMostTilt))};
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
