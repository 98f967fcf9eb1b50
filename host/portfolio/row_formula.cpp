#include "host/portfolio/row_formula.hpp"

#include <numbers>

#include "host/model/skewed_t.hpp"
#include "host/risk/volatility.hpp"

namespace svpf::detail {

RowFormula::RowFormula(const Positions& positions, const std::vector<double>& levels)
    : positions_(positions), levels_(levels) {
  std::ranges::transform(levels, std::back_inserter(students_), student_tails);
}

RowFormula::StudentTails RowFormula::student_tails(double level) {
  StudentTails tails{};
  for (std::size_t k = 0; k < kNus.size(); ++k) {
    const double loss =
        StudentTable::of(k).quantile(normal_score(level)) * std::sqrt(1 - 2 / kNus[k]);
    tails[k] = {loss, -SkewedT({.nu = kNus[k]}).below(-loss).partial_mean / (1 - level)};
  }
  return tails;
}

/// If the margins were the copula's own t, the book would be one too. Each margin's departure from
/// that is even or odd in its score. A term of degree k enters the book's tail by the k-th power of
/// its correlation with the book, to first order. That is exact for one holding.
std::vector<TailRisk> RowFormula::risk(const Copula& copula, const Eigen::VectorXd& values,
                                       const Eigen::VectorXd& exposure,
                                       std::span<const std::size_t> steps) const {
  const Eigen::VectorXd covariances = copula.times(exposure);
  const double sd = std::sqrt(std::max(exposure.dot(covariances), 1e-300));
  const std::array<double, kNus.size()> weights = copula.nu_weights();
  const ModeSkew skew = copula.skew();
  const double with_mode = skew.index(covariances) / sd;
  std::vector<TailRisk> tails;
  for (std::size_t l = 0; l < levels_.size(); ++l) {
    // z^2 - 1 of a normal score, at the level and on average beyond it.
    const double q = normal_score(levels_[l]);
    const std::array bends{
        q * q - 1, q * std::exp(-q * q / 2) / std::sqrt(2 * std::numbers::pi) / (1 - levels_[l])};
    std::array<double, 2> losses{};
    for (std::size_t m = 0; m < losses.size(); ++m) {
      double factor = 0;
      for (std::size_t k = 0; k < weights.size(); ++k) {
        factor += weights[k] * students_[l][k][m];
      }
      for (Eigen::Index i = 0; i < exposure.size(); ++i) {
        if (exposure[i] == 0) {
          continue;
        }
        const Margin& margin = *positions_[i].margin;
        const Margin::Step& step = margin.steps[steps[i] - 1];
        const double fall = margin.tails[2 * ((steps[i] - 1) * levels_.size() + l) + m] + step.mean;
        // Hansen's skew lengthens one tail by about this share, and shortens the other.
        const double tilt = step.skew * std::max(1 - 0.93 / factor, 0.0);
        const double either = fall / (1 - tilt);
        const double r = covariances[i] / sd;
        const double shift = bends[m] * skew.shift(i, square(with_mode), r * r);
        const double y = step.mean - step.sd * (r * factor - shift) +
                         r * r * (tilt * either - r * (either - step.sd * factor));
        losses[m] -= values[i] * (change_of(y) + (1 - r * r) * square(step.sd / 100) / 2);
      }
    }
    tails.push_back({levels_[l], losses[0], losses[1]});
  }
  return tails;
}

}  // namespace svpf::detail
