// The recursions behind the copula's candidates: Engle's (2002) DCC, with an expanding target.
#pragma once

#include <Eigen/Cholesky>
#include <algorithm>
#include <array>
#include <vector>

namespace svpf::detail {

class Correlations {
 public:
  static constexpr std::array<double, 3> kDecays{0.95, 0.98, 0.995};
  /// Above so many series the target is the leading eigenvectors plus a diagonal.
  static constexpr Eigen::Index kMostForAFullTarget = 100;

  /// The share that each moving average has against the target.
  using Shares = std::array<double, kDecays.size()>;

  /// A series as a sum of others, and a noise of its own.
  struct Tie {
    Eigen::Index series;
    std::vector<Eigen::Index> others;
    Eigen::VectorXd slopes;
    double rest;  ///< the noise's variance
  };

  explicit Correlations(Eigen::Index size);

  /// The next row's correlation, or that times some columns.
  [[nodiscard]] Eigen::MatrixXd matrix(const Shares& shares) const;
  [[nodiscard]] Eigen::MatrixXd times(const Shares& shares, const Eigen::MatrixXd& columns) const;
  /// The direction of the market mode.
  [[nodiscard]] const Eigen::VectorXd& mode() const { return mode_; }
  /// Of the mode's past scores, as if a year of symmetric ones had come first.
  [[nodiscard]] double mode_skewness() const { return cubes_ / (days_ + 250); }

  /// Brings in a series that has had no score yet, as one that is correlated like the average of
  /// the others. Zeros would understate a long book's risk.
  void list(Eigen::Index series);
  [[nodiscard]] Eigen::Index listed() const { return std::ranges::count(listed_, true); }
  /// Replaces all that is known of a series' correlations.
  void tie(const Tie& tie);
  /// Takes a row of normal scores. NaN is missing, and gets its law given the rest, at these
  /// shares.
  void learn(Eigen::VectorXd z, const Shares& shares);

 private:
  [[nodiscard]] double target_share(const Shares& shares) const;
  [[nodiscard]] Eigen::VectorXd inverse_sds(const Shares& shares) const;
  void find_factors();

  Eigen::MatrixXd total_;
  double days_ = 0;
  std::array<Eigen::MatrixXd, kDecays.size()> recent_;
  std::array<double, kDecays.size()> unfilled_{1, 1, 1};
  Eigen::VectorXd mode_;
  double cubes_ = 0;  ///< the sum of m^3 - 3 m over the mode's scores
  std::vector<bool> listed_;
  bool factors_;
  Eigen::MatrixXd basis_;  ///< follows the leading eigenvectors
  Eigen::MatrixXd loadings_;
};

}  // namespace svpf::detail
