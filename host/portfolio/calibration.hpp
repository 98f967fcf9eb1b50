// A filter on the copula's errors. It sees what the copula cannot, such as that series fall
// together more than they rise together.
#pragma once

#include "host/portfolio/history.hpp"

namespace svpf::detail {

class Calibration {
 public:
  Calibration(const Margins& margins, const History& history, int horizon);

  /// The book's risk after row t. `tails` are the copula's, and `unit` is the value at risk at 99%
  /// by the rows' formula.
  [[nodiscard]] std::vector<TailRisk> applied(std::size_t t, std::vector<TailRisk> tails,
                                              double unit) const;
  /// What the formula's value at risk is multiplied by, after row t, for a book of that spread.
  [[nodiscard]] double factor(std::size_t t, double spread, std::size_t level) const;
  /// How much larger its factor is over the horizon than in the next period.
  [[nodiscard]] double growth() const { return growth_; }
  /// The book's, given that of the holding which bears most of its risk.
  [[nodiscard]] LeadLag lead_lag(LeadLag largest) const;

 private:
  std::vector<double> weights_;
  std::vector<std::vector<TailRisk>> rows_;  ///< of the errors; empty in the warm-up
  double growth_ = 1;
  LeadLag lead_lag_;
};

}  // namespace svpf::detail
