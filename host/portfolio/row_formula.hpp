// A cheap approximation to the copula's risk, for the rows of the past.
#pragma once

#include "host/portfolio/copula.hpp"
#include "host/portfolio/positions.hpp"

namespace svpf::detail {

class RowFormula {
 public:
  RowFormula(const Positions& positions, const std::vector<double>& levels);

  /// Position i has taken `steps[i]` of its steps. `exposure` is its value times its sd, or 0 if it
  /// is left out.
  [[nodiscard]] std::vector<TailRisk> risk(const Copula& copula, const Eigen::VectorXd& values,
                                           const Eigen::VectorXd& exposure,
                                           std::span<const std::size_t> steps) const;

 private:
  /// The value at risk and the expected shortfall of each of the copula's t laws, at a variance
  /// of 1.
  using StudentTails = std::array<std::array<double, 2>, kNus.size()>;

  static StudentTails student_tails(double level);

  const Positions& positions_;
  const std::vector<double>& levels_;
  std::vector<StudentTails> students_;
};

}  // namespace svpf::detail
