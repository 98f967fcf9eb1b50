// A mixture of dynamic t copulas, whose weights are learned online. docs/portfolio.md has the
// formulas.
#pragma once

#include "host/portfolio/correlations.hpp"
#include "host/portfolio/mode_skew.hpp"
#include "host/portfolio/quantiles.hpp"

namespace svpf::detail {

/// The multipliers of the market mode's variance.
inline constexpr std::array<double, 3> kModeFactors{0.5, 1, 2};

/// The log density of a t in so many dimensions, whose matrix has a determinant of 1.
double log_t(double distance, double size, double nu);

class Copula {
 public:
  /// What scoring a row gave. With that, the row can be taken again at far less cost.
  struct RowScore {
    double score = 0;             ///< the log density of its pits
    std::vector<double> weights;  ///< by shares, then the mode's factor, then nu
  };

  /// The law of the next pits, with one correlation for each factor of the mode.
  struct Law {
    std::array<Eigen::MatrixXd, kModeFactors.size()> correlations;
    std::array<ModeSkew, kModeFactors.size()> skews;
    std::array<std::array<double, kNus.size()>, kModeFactors.size()> weights{};

    [[nodiscard]] Eigen::MatrixXd mean() const;
  };

  Copula(Eigen::Index size, int threads);

  /// Scores a row of pits, NaN where missing, unless that is `known`. Then it learns from the
  /// normal `scores`, which a series has in its warm-up too.
  const RowScore& step(const Eigen::VectorXd& pits, const Eigen::VectorXd& scores,
                       const RowScore* known = nullptr);
  void tie(const Correlations::Tie& tie) { correlations_.tie(tie); }
  /// Before the mode's variance is scaled.
  [[nodiscard]] Eigen::MatrixXd mean_correlations() const {
    return correlations_.matrix(mean_shares());
  }
  [[nodiscard]] std::size_t candidates() const { return scored_.weights.size(); }

  /// From here on, series that have had no score count as average ones.
  void list_all();
  [[nodiscard]] Law law() const;
  /// The mean correlation times `vector`, and the weight of each nu.
  [[nodiscard]] Eigen::VectorXd times(const Eigen::VectorXd& vector) const;
  [[nodiscard]] std::array<double, kNus.size()> nu_weights() const;
  /// Under the mean correlation. The score of a row leaves it out.
  [[nodiscard]] ModeSkew skew() const;

 private:
  [[nodiscard]] Correlations::Shares mean_shares() const;
  [[nodiscard]] RowScore score(const Eigen::VectorXd& z,
                               const std::vector<Eigen::Index>& seen) const;

  Correlations correlations_;
  std::vector<Correlations::Shares> shares_;
  int threads_;
  RowScore scored_;
};

}  // namespace svpf::detail
