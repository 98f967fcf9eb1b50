#include "host/portfolio/copula.hpp"

#include <numbers>
#include <numeric>
#include <unsupported/Eigen/SpecialFunctions>

#include "host/backends/cpu/parallel.hpp"
#include "host/risk/volatility.hpp"

namespace svpf::detail {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr double kSwitch = 0.05;  ///< the chance in each period that the candidate is drawn afresh
constexpr std::size_t kForEachShare = kModeFactors.size() * kNus.size();

/// The joint log density of each column of `x`, under each factor of the mode v. With g = c v, the
/// matrix c + (f - 1) g g' / (v' g) has f times the determinant of c, and the inverse c^-1 + (1 / f
/// - 1) v v' / (v' g). So one Cholesky factor serves them all.
void log_densities(MatrixXd c, const VectorXd& v, const MatrixXd& x, double* out) {
  const VectorXd g = c * v;
  const double energy = v.dot(g);
  const Eigen::LLT<Eigen::Ref<MatrixXd>> root(c);
  const double log_determinant = 2 * c.diagonal().array().log().sum();
  for (const double f : kModeFactors) {
    const VectorXd diagonal = 1 + (f - 1) / energy * g.array().square();
    const MatrixXd scaled = diagonal.cwiseSqrt().asDiagonal() * x;
    const MatrixXd white = root.matrixL().solve(scaled);
    const double log_volume = (log_determinant + std::log(f) - diagonal.array().log().sum()) / 2;
    for (Index k = 0; k < x.cols(); ++k) {
      const double distance =
          white.col(k).squaredNorm() + (1 / f - 1) * square(v.dot(scaled.col(k))) / energy;
      *out++ = log_t(distance, static_cast<double>(x.rows()), kNus[k]) - log_volume;
    }
  }
}

}  // namespace

double log_t(double distance, double size, double nu) {
  return Eigen::numext::lgamma((nu + size) / 2) - Eigen::numext::lgamma(nu / 2) -
         size / 2 * std::log(std::numbers::pi * nu) - (nu + size) / 2 * std::log1p(distance / nu);
}

Copula::Copula(Index size, int threads) : correlations_(size), threads_(size > 30 ? threads : 1) {
  // A moving average of fewer days than series says little.
  const bool many = size > Correlations::kMostForAFullTarget;
  shares_.resize(many ? 1 : 0);
  for (std::size_t b = 0; b < Correlations::kDecays.size(); ++b) {
    for (const double share : many ? std::vector{0.15, 0.5} : std::vector{0.3, 0.6, 0.9}) {
      shares_.emplace_back()[b] = share;
    }
  }
  const std::size_t count = shares_.size() * kForEachShare;
  scored_.weights.assign(count, 1 / static_cast<double>(count));
}

Copula::RowScore Copula::score(const VectorXd& z, const std::vector<Index>& seen) const {
  MatrixXd x(seen.size(), kNus.size());
  std::array<double, kNus.size()> margins{};
  for (Index k = 0; k < x.cols(); ++k) {
    x.col(k) = z(seen).unaryExpr([&](double each) { return StudentTable::of(k).quantile(each); });
    margins[k] = static_cast<double>(x.rows()) * log_t(0, 1, kNus[k]) -
                 (kNus[k] + 1) / 2 * (x.col(k).array().square() / kNus[k]).log1p().sum();
  }
  std::vector<double> joint(candidates());
  parallel_for(threads_, shares_.size(), [&](std::size_t s) {
    MatrixXd c = correlations_.matrix(shares_[s]);
    if (x.rows() < z.size()) {
      c = MatrixXd(c(seen, seen));
    }
    log_densities(std::move(c), correlations_.mode()(seen), x, &joint[s * kForEachShare]);
  });
  for (std::size_t k = 0; k < joint.size(); ++k) {
    joint[k] += std::log(scored_.weights[k]) - margins[k % kNus.size()];
  }
  RowScore scored{log_sum_exp(joint), normalised(joint)};
  for (double& weight : scored.weights) {
    weight = (1 - kSwitch) * weight + kSwitch / static_cast<double>(joint.size());
  }
  return scored;
}

const Copula::RowScore& Copula::step(const VectorXd& pits, const VectorXd& scores,
                                     const RowScore* known) {
  scored_.score = 0;
  if (scores.array().isFinite().count() == 0) {
    return scored_;
  }
  std::vector<Index> seen;
  for (Index i = 0; i < pits.size(); ++i) {
    if (!std::isnan(scores[i])) {
      correlations_.list(i);
    }
    if (!std::isnan(pits[i])) {
      seen.push_back(i);
    }
  }
  const Correlations::Shares shares = mean_shares();
  if (seen.size() >= 2) {
    scored_ = known != nullptr ? *known : score(scores, seen);
  }
  // A lone score says nothing of a correlation, but for a series that is still alone.
  if (scores.array().isFinite().count() >= std::min<Index>(2, correlations_.listed())) {
    correlations_.learn(scores, shares);
  }
  return scored_;
}

Correlations::Shares Copula::mean_shares() const {
  Correlations::Shares mean{};
  for (std::size_t k = 0; k < candidates(); ++k) {
    for (std::size_t b = 0; b < mean.size(); ++b) {
      mean[b] += scored_.weights[k] * shares_[k / kForEachShare][b];
    }
  }
  return mean;
}

std::array<double, kNus.size()> Copula::nu_weights() const {
  std::array<double, kNus.size()> weights{};
  for (std::size_t k = 0; k < candidates(); ++k) {
    weights[k % kNus.size()] += scored_.weights[k];
  }
  return weights;
}

VectorXd Copula::times(const VectorXd& vector) const {
  const Correlations::Shares shares = mean_shares();
  std::array<double, kModeFactors.size()> weights{};
  for (std::size_t k = 0; k < candidates(); ++k) {
    weights[k / kNus.size() % weights.size()] += scored_.weights[k];
  }
  double factor = 0;
  for (std::size_t f = 0; f < weights.size(); ++f) {
    factor += weights[f] * kModeFactors[f];
  }
  const VectorXd g = correlations_.times(shares, correlations_.mode());
  const double lift = (factor - 1) / g.dot(correlations_.mode());
  const VectorXd scales = (1 + lift * g.array().square()).rsqrt();
  const VectorXd x = scales.cwiseProduct(vector);
  return scales.cwiseProduct(VectorXd(correlations_.times(shares, x)) + lift * g.dot(x) * g);
}

ModeSkew Copula::skew() const {
  return {correlations_.mode(), times(correlations_.mode()), correlations_.mode_skewness()};
}

void Copula::list_all() {
  for (Index series = 0; series < correlations_.mode().size(); ++series) {
    correlations_.list(series);
  }
}

Copula::Law Copula::law() const {
  const Correlations& all = correlations_;
  const MatrixXd c = all.matrix(mean_shares());
  const VectorXd g = c * all.mode();
  Law law;
  for (std::size_t f = 0; f < kModeFactors.size(); ++f) {
    const MatrixXd lifted = c + (kModeFactors[f] - 1) / g.dot(all.mode()) * g * g.transpose();
    const VectorXd scales = lifted.diagonal().cwiseSqrt().cwiseInverse();
    law.correlations[f] = scales.asDiagonal() * lifted * scales.asDiagonal();
    law.skews[f] = {all.mode(), law.correlations[f] * all.mode(), all.mode_skewness()};
  }
  for (std::size_t k = 0; k < candidates(); ++k) {
    law.weights[k / kNus.size() % kModeFactors.size()][k % kNus.size()] += scored_.weights[k];
  }
  return law;
}

MatrixXd Copula::Law::mean() const {
  MatrixXd sum = MatrixXd::Zero(correlations[0].rows(), correlations[0].cols());
  for (std::size_t f = 0; f < correlations.size(); ++f) {
    sum += std::reduce(weights[f].begin(), weights[f].end()) * correlations[f];
  }
  sum.diagonal().setOnes();
  return sum.selfadjointView<Eigen::Lower>();
}

}  // namespace svpf::detail
