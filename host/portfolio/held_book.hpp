#pragma once

#include "host/portfolio/book_clock.hpp"
#include "host/portfolio/calibration.hpp"
#include "host/portfolio/simulation.hpp"

namespace svpf::detail {

/// Some holdings of a filtered market. Those of one series are added up.
class HeldBook {
 public:
  /// The `moves` are those of any shock.
  HeldBook(const Margins& margins, const HoldingsRead& read, int horizon,
           std::span<const Move> moves = {});

  [[nodiscard]] const PortfolioRisk& risk() const { return risk_; }
  /// As `joint_paths`, with a return for each of the holdings of `risk`.
  void paths(int periods, std::size_t count,
             const std::function<void(std::span<const double>)>& take) const;

  [[nodiscard]] Shock shock() const;
  /// Of the holdings, those of no value too.
  void covariances(const std::function<void(const CovarianceRow&)>& take) const;

 private:
  void gather();
  /// Adds the series of earlier books and of the shock to the positions, at no value.
  [[nodiscard]] Positions with_others() const;
  /// Of these positions, which are among `all_`.
  [[nodiscard]] Copula::Law law_of(const Positions& positions) const;
  void assess(int horizon);
  void keep_rows(History& history, const Calibration& calibration);
  void describe_holdings();
  /// Gives a path of independent periods the book's leads and lags.
  void lag(std::span<double> path, const LaggedPath& lags) const;

  const Margins& margins_;
  Ledger ledger_;
  std::vector<Move> moves_;
  Positions all_;
  Positions positions_;              ///< by name, so that their order in a file changes nothing
  std::vector<std::size_t> places_;  ///< of each among the holdings
  std::optional<BookClock> clock_;
  Positions held_;  ///< those that have had a value
  Copula::Law held_law_;
  Copula::Law law_;  ///< of the `positions_`
  LeadLag lead_lag_;
  Eigen::VectorXd betas_;  ///< of each one's return on the book's profit
  PortfolioRisk risk_;
};

}  // namespace svpf::detail
