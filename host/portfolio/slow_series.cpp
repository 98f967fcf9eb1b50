#include "host/portfolio/slow_series.hpp"

#include <algorithm>
#include <cmath>

namespace svpf::detail {

using Eigen::VectorXd;

SlowSeries::SlowSeries(Eigen::Index series, Eigen::Index size)
    : series(series), open_(VectorXd::Zero(size)), products_(open_), squares_(open_) {}

void SlowSeries::add(const VectorXd& scores) {
  open_ += scores;
  ++rows_;
}

void SlowSeries::close(double score) {
  if (++spans_ > 0) {
    products_ += score / std::sqrt(rows_) * open_;
    squares_ += open_.cwiseAbs2() / rows_;
    own_squares_ += score * score;
  }
  open_.setZero();
  rows_ = 0;
}

/// Spans are few. So its correlation with the others' mean leans on a prior, and what is left of
/// its correlations is shrunk as James and Stein's estimate is.
Correlations::Tie SlowSeries::tie(const std::vector<Eigen::Index>& others,
                                  const Eigen::MatrixXd& all) const {
  constexpr double kPrior = 0.6;
  constexpr double kPriorSpans = 2;
  constexpr double kMostExplained = 0.98;
  const Eigen::MatrixXd c = all(others, others);
  const VectorXd found =
      products_(others).array() / (own_squares_ * squares_(others).array() + 1e-12).sqrt();
  const VectorXd mean = VectorXd::Constant(found.size(), 1 / std::sqrt(c.sum()));
  const VectorXd rest = found - mean.dot(found) * (c * mean);
  const VectorXd slopes = c.llt().solve(rest);
  const double with_mean =
      std::clamp(std::lerp(kPrior, mean.dot(found), spans_ / (spans_ + kPriorSpans)), -0.98, 0.98);
  const double room = kMostExplained - with_mean * with_mean;
  const double explained = std::max(rest.dot(slopes), 1e-12);
  const double noise = static_cast<double>(found.size() - 1) * room / std::max(spans_, 1e-3);
  const double share = std::min(std::max(1 - noise / explained, 0.0), std::sqrt(room / explained));
  return {series, others, with_mean * mean + share * slopes,
          1 - with_mean * with_mean - share * share * explained};
}

}  // namespace svpf::detail
