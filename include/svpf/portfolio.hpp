// The risk of a book of holdings, in money. docs/portfolio.md has the method.
#pragma once

#include <memory>

#include "svpf/many.hpp"

namespace svpf {

namespace detail {
class Margins;
}

struct Holding {
  std::string series;
  double value = 0;  ///< in money; negative if it is short
};

/// From a list of names and amounts, or a broker's export. `value_column` names the money's column,
/// where that is in doubt.
std::vector<Holding> read_holdings(const std::string& path, std::optional<Decimal> decimal = {},
                                   const std::string& value_column = {});

/// Losses are positive, with one entry for each level.
struct BookForecast {
  std::vector<TailRisk> tails;             ///< the copula's, calibrated by its past errors
  std::vector<TailRisk> copula;            ///< from the series' filters, joined
  std::vector<TailRisk> own;               ///< the same as `tails`
  std::vector<TailRisk> simulation_error;  ///< the standard errors of `copula`
  double calibration = 1;  ///< the 99% value at risk of `tails` over that of `copula`
  double lead_lag = 1;     ///< the part of that factor which is for returns that lead and lag
};

struct HoldingRisk {
  Holding holding;
  std::string time;                   ///< of its last return
  std::vector<double> contributions;  ///< to each level's expected shortfall, to which they add up
  std::vector<TailRisk> alone;
};

/// One date of the history, for today's holdings.
struct BookRow {
  std::string time;
  double pnl = 0;
  double log_pred = 0;         ///< of all the returns together
  std::vector<TailRisk> next;  ///< empty in the warm-up
  std::vector<int> breaches;   ///< as in `Estimate`
};

struct PortfolioRisk {
  BookForecast next;
  std::optional<BookForecast> horizon;
  std::vector<HoldingRisk> holdings;
  /// Of the next returns' normal scores, in the order of `holdings`.
  std::vector<std::vector<double>> correlation;
  std::vector<BookRow> rows;
  std::vector<Backtest> backtests;
  Backtest last_year;  ///< of the last 250 forecasts, at 99%
  /// Basel's zone for that: "green", "yellow" or "red"; empty if there are no forecasts.
  std::string traffic_light;
  /// The value at risk of the rows' approximation over the simulation's, for the next period.
  double approximation = 1;
  std::vector<std::string> warnings;
  std::vector<Message> advice{};  ///< the warnings again, with their options apart
};

/// Filters a market's series once, and then gives the risk of any holdings of them.
class Portfolio {
 public:
  static constexpr std::size_t kMostHoldings = 1000;

  /// The returns must be 100 log returns, as those of prices are. The model must have `noise`,
  /// and the levels must include 0.99.
  Portfolio(const Model& model, std::span<const NamedSeries> series, const Options& options = {},
            const ManyOptions& many = {}, Hardware hardware = {});
  Portfolio(Portfolio&& other) noexcept;
  Portfolio& operator=(Portfolio&& other) noexcept;
  ~Portfolio();

  /// Throws InputError for a holding whose series is absent or has failed. One named "cash" needs
  /// none.
  [[nodiscard]] PortfolioRisk risk(std::span<const Holding> holdings, int horizon = 1) const;
  /// Joint paths of the next returns. Each has, period after period, one for each holding of
  /// `risk`.
  [[nodiscard]] std::vector<std::vector<double>> paths(std::span<const Holding> holdings,
                                                       int periods, std::size_t count) const;

 private:
  std::unique_ptr<detail::Margins> margins_;
};

}  // namespace svpf
