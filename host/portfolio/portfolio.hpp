#pragma once

#include "host/portfolio/book_clock.hpp"
#include "host/portfolio/simulation.hpp"

namespace svpf::detail {

/// Some holdings of a filtered market. Those of one series are added up.
class HeldBook {
 public:
  HeldBook(const Margins& margins, std::span<const Holding> holdings, int horizon);

  [[nodiscard]] const PortfolioRisk& risk() const { return risk_; }
  /// As `joint_paths`, with a return for each of the holdings of `risk`.
  void paths(int periods, std::size_t count,
             const std::function<void(std::span<const double>)>& take) const;

 private:
  void gather(std::span<const Holding> holdings);
  void assess(const Positions& held, int horizon);
  void describe_holdings();
  /// Gives a path of independent periods the book's leads and lags.
  void lag(std::span<double> path, const LaggedPath& lags) const;

  const Margins& margins_;
  Positions positions_;              ///< by name, so that their order in a file changes nothing
  std::vector<std::size_t> places_;  ///< of each among the holdings
  std::optional<BookClock> clock_;
  Copula::Law law_;  ///< of them all, those of no value too
  LeadLag lead_lag_;
  Eigen::VectorXd betas_;  ///< of each one's return on the book's profit
  PortfolioRisk risk_;
};

}  // namespace svpf::detail
