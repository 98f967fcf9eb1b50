// The correlations of a series that is priced less often than its book.
#pragma once

#include "host/portfolio/correlations.hpp"

namespace svpf::detail {

/// Each of its scores is set beside the others' over the same span: their sum over the root of
/// their number.
class SlowSeries {
 public:
  SlowSeries(Eigen::Index series, Eigen::Index size);

  /// Takes a row's scores, each times the root of the rows that it spans, and 0 where there is
  /// none.
  void add(const Eigen::VectorXd& scores);
  /// After a row with its own `score`.
  void close(double score);
  /// Its regression on the `others`, whose correlations `all` holds.
  [[nodiscard]] Correlations::Tie tie(const std::vector<Eigen::Index>& others,
                                      const Eigen::MatrixXd& all) const;

  const Eigen::Index series;

 private:
  Eigen::VectorXd open_;  ///< the sums since its last price
  double rows_ = 0;
  Eigen::VectorXd products_;
  Eigen::VectorXd squares_;
  double own_squares_ = 0;
  double spans_ = -1;  ///< The first has no known start.
};

}  // namespace svpf::detail
