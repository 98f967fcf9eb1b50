#include "host/portfolio/correlations.hpp"

#include <cmath>
#include <random>

#include "host/analysis/decompositions.hpp"
#include "host/portfolio/mode_skew.hpp"
#include "svpf/math.hpp"

namespace svpf::detail {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr Index kMostFactors = 24;
constexpr double kUsual = 0.5;  ///< the correlation of two holdings of which nothing is known

}  // namespace

Correlations::Correlations(Index size)
    : total_(MatrixXd::Zero(size, size)),
      mode_(VectorXd::Constant(size, 1 / std::sqrt(static_cast<double>(size)))),
      listed_(size),
      factors_(size > kMostForAFullTarget),
      basis_(size, factors_ ? kMostFactors : 0),
      loadings_(size, 0) {
  recent_.fill(total_);
  std::mt19937 random;
  std::generate_n(basis_.data(), basis_.size(), [&] { return random() % 2 == 0 ? 1.0 : -1.0; });
}

double Correlations::target_share(const Shares& shares) const {
  double share = 1;
  for (std::size_t b = 0; b < shares.size(); ++b) {
    share -= shares[b] * (1 - unfilled_[b]);
  }
  return share;
}

/// A full target starts from as many days of independence as there are series.
VectorXd Correlations::inverse_sds(const Shares& shares) const {
  const auto prior = static_cast<double>(mode_.size());
  VectorXd variances = factors_ ? VectorXd::Ones(mode_.size())
                                : VectorXd((total_.diagonal().array() + prior) / (days_ + prior));
  variances *= target_share(shares);
  for (std::size_t b = 0; b < shares.size(); ++b) {
    variances += shares[b] * recent_[b].diagonal();
  }
  return variances.cwiseSqrt().cwiseInverse();
}

MatrixXd Correlations::matrix(const Shares& shares) const {
  const VectorXd scales = inverse_sds(shares);
  MatrixXd sum = factors_ ? MatrixXd(loadings_ * loadings_.transpose())
                          : MatrixXd(total_ / (days_ + static_cast<double>(mode_.size())));
  sum *= target_share(shares);
  for (std::size_t b = 0; b < shares.size(); ++b) {
    if (shares[b] > 0) {
      sum += shares[b] * recent_[b];
    }
  }
  sum = scales.asDiagonal() * sum * scales.asDiagonal();
  sum.diagonal().setOnes();
  return sum;
}

MatrixXd Correlations::times(const Shares& shares, const MatrixXd& columns) const {
  if (!factors_) {
    return matrix(shares) * columns;
  }
  const VectorXd scales = inverse_sds(shares);
  const MatrixXd x = scales.asDiagonal() * columns;
  const VectorXd own = 1 - loadings_.rowwise().squaredNorm().array();
  MatrixXd sum =
      target_share(shares) * (loadings_ * (loadings_.transpose() * x) + own.asDiagonal() * x);
  for (std::size_t b = 0; b < shares.size(); ++b) {
    for (Index k = 0; k < x.cols(); ++k) {
      sum.col(k) += shares[b] * (recent_[b].selfadjointView<Eigen::Lower>() * x.col(k));
    }
  }
  return scales.asDiagonal() * sum;
}

void Correlations::list(Index series) {
  if (listed_[series]) {
    return;
  }
  VectorXd others(mode_.size());
  std::copy(listed_.begin(), listed_.end(), others.begin());
  listed_[series] = true;
  const double count = others.sum();
  const auto extend = [&](MatrixXd& sums) {
    const VectorXd average = sums * others / count;
    const double variance = sums.diagonal().dot(others) / count;
    const double shared = average.dot(others) / count;
    // Less each one's covariance with itself, which a newcomer does not have.
    sums.col(series) = std::clamp((count - variance / shared) / (count - 1), 0.0, 1.0) * average;
    sums.row(series) = sums.col(series).transpose().eval();
    sums(series, series) = variance;
  };
  if (count >= 2 && days_ > 0) {
    extend(total_);
    std::ranges::for_each(recent_, extend);
    loadings_.row(series) = others.transpose() * loadings_ / count;
  } else if (count == 1 && days_ > 0) {  // There is no average yet.
    Index only = 0;
    others.maxCoeff(&only);
    tie({series, {only}, VectorXd::Constant(1, kUsual), 1 - kUsual * kUsual});
  }
}

void Correlations::tie(const Tie& tie) {
  const auto& [series, others, slopes, rest] = tie;
  const auto rewrite = [&, series = series](MatrixXd& sums) {
    const VectorXd column = sums(Eigen::indexing::all, tie.others) * tie.slopes;
    const double variance = VectorXd(column(tie.others)).dot(tie.slopes) +
                            tie.rest * VectorXd(sums.diagonal())(tie.others).mean();
    sums.col(series) = column;
    sums.row(series) = column.transpose();
    sums(series, series) = variance;
  };
  listed_[series] = true;
  rewrite(total_);
  std::ranges::for_each(recent_, rewrite);
  const Eigen::RowVectorXd loading = slopes.transpose() * loadings_(others, Eigen::indexing::all);
  loadings_.row(series) = loading / std::max(1.0, loading.norm() / std::sqrt(1 - rest / 2));
}

void Correlations::learn(VectorXd z, const Shares& shares) {
  std::vector<Index> seen;
  std::vector<Index> missing;
  for (Index i = 0; i < z.size(); ++i) {
    if (!std::isnan(z[i])) {
      seen.push_back(i);
      continue;
    }
    z[i] = 0;
    if (listed_[i]) {
      missing.push_back(i);
    }
  }
  MatrixXd doubt;
  if (!missing.empty()) {
    const MatrixXd c = matrix(shares);
    const MatrixXd between = c(seen, missing);
    const MatrixXd slopes = Eigen::LLT<MatrixXd>(c(seen, seen)).solve(between).transpose();
    z(missing) = slopes * VectorXd(z(seen));
    doubt = MatrixXd(c(missing, missing)) - slopes * between;
  }
  const auto add = [&](MatrixXd& sums, double keep, double weight) {
    for (Index j = 0; j < z.size(); ++j) {
      sums.col(j) = keep * sums.col(j) + weight * z[j] * z;
    }
    sums(missing, missing) += weight * doubt;
  };
  add(total_, 1, 1);
  ++days_;
  for (std::size_t b = 0; b < kDecays.size(); ++b) {
    add(recent_[b], kDecays[b], 1 - kDecays[b]);
    unfilled_[b] *= kDecays[b];
  }
  const VectorXd pull = total_ * mode_;
  const double sd = std::sqrt(std::max(mode_.dot(pull) / days_, 1e-300));
  const double score = std::clamp(mode_.dot(z) / sd, -ModeSkew::kReach, ModeSkew::kReach);
  cubes_ += score * (score * score - 3);
  // One step of the power method.
  mode_ = (pull + static_cast<double>(z.size()) * mode_).normalized();
  if (factors_ && days_ >= 5 && std::fmod(days_, days_ < 100 ? 5 : 10) == 0) {
    find_factors();
  }
}

/// Keeps the eigenvalues above the edge of those that noise gives (Marchenko and Pastur, 1967), and
/// takes from each what noise adds.
void Correlations::find_factors() {
  const VectorXd scales =
      (total_.diagonal().array() > 0).select(total_.diagonal().array().rsqrt(), 0);
  const MatrixXd c = scales.asDiagonal() * total_ * scales.asDiagonal();
  basis_ = orthonormal(c * basis_);
  const Spectrum small(basis_.transpose() * MatrixXd(c * basis_));
  basis_ = basis_ * MatrixXd(small.vectors.rowwise().reverse());
  const VectorXd values = small.values.reverse();
  const double ratio = c.trace() / days_;
  double noise = 1;
  Index kept = 0;
  for (; kept < kMostFactors && values[kept] > noise * square(1 + std::sqrt(ratio)); ++kept) {
    noise = std::max(noise - values[kept] / c.trace(), 0.02);
  }
  const VectorXd signal = (values.head(kept).array() - noise * (1 + ratio)).max(0);
  loadings_ = basis_.leftCols(kept) * signal.cwiseSqrt().asDiagonal();
  // Every series keeps some variance of its own.
  const double most = days_ / (days_ + 5);
  const VectorXd explained = loadings_.rowwise().squaredNorm();
  loadings_ = (most / explained.array().max(most)).sqrt().matrix().asDiagonal() * loadings_;
}

}  // namespace svpf::detail
