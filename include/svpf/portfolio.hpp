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

/// The whole book at the close of one date, which is held until the next that is listed.
struct DatedHoldings {
  std::string time;
  std::vector<Holding> holdings;
};

/// From a list of names and amounts, or a broker's export. `value_column` names the money's column,
/// where that is in doubt. Of several dates it takes the last.
std::vector<Holding> read_holdings(const std::string& path, std::optional<Decimal> decimal = {},
                                   const std::string& value_column = {});

/// Likewise, with every date. A file without dates gives one book, whose `time` is empty.
std::vector<DatedHoldings> read_dated_holdings(const std::string& path,
                                               std::optional<Decimal> decimal = {},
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

/// One date of the history.
struct BookRow {
  std::string time;
  double pnl = 0;
  double log_pred = 0;         ///< of all the returns together
  std::vector<TailRisk> next;  ///< empty in the warm-up
  std::vector<int> breaches;   ///< as in `Estimate`
};

/// A change in the 99% value at risk. The last three add up to the first.
struct RiskChange {
  double total = 0;
  double trades = 0;
  double volatility = 0;
  double correlation = 0;
};

/// Why the 99% value at risk differs from the row before.
struct BookChange {
  struct Part {
    std::string series;
    RiskChange parts;
  };

  std::string since;    ///< that row's time
  double previous = 0;  ///< its value at risk, on the scale of today's
  RiskChange parts{};
  double calibration = 0;        ///< the share of `correlation` that is the calibration's move
  std::vector<Part> holdings{};  ///< which add up to `parts`
};

/// A change in a series' price.
struct Move {
  std::string series;
  double percent = 0;
};

/// What to expect of the next period, given some series' moves.
struct Shock {
  std::vector<Move> given;
  std::vector<Move> returns;    ///< of each holding
  std::vector<double> profits;  ///< of each holding, which add up to `pnl`
  double pnl = 0;
  CredibleInterval band;  ///< of the profit
  BookForecast next;      ///< for the period after
  std::vector<Message> advice;
};

/// One row's forecast for the next returns. It leaves out a series that is in its warm-up, has
/// stopped or has no filter.
struct CovarianceRow {
  std::string time;
  std::vector<std::string> series;
  std::vector<double> matrix;  ///< row after row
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
  std::optional<BookChange> change{};
  /// How many dates of holdings the rows follow; 0 if they take today's throughout.
  std::size_t holding_dates = 0;
};

/// Filters a market's series once, and then gives the risk of any holdings of them.
class Portfolio {
 public:
  static constexpr std::size_t kMostHoldings = 1000;
  static constexpr std::size_t kMostCovariances = 200'000'000;  ///< rows times series squared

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
  /// The same for the last of some books, with rows that follow the holdings of each day.
  [[nodiscard]] PortfolioRisk risk_as_held(std::span<const DatedHoldings> books,
                                           int horizon = 1) const;
  /// The series that move need not be held.
  [[nodiscard]] Shock shock(std::span<const Holding> holdings, std::span<const Move> moves) const;
  /// Gives `take` each row's covariance matrix of all the series, oldest first.
  void covariances(const std::function<void(const CovarianceRow&)>& take) const;
  /// Joint paths of the next returns. Each has, period after period, one for each holding of
  /// `risk`.
  [[nodiscard]] std::vector<std::vector<double>> paths(std::span<const Holding> holdings,
                                                       int periods, std::size_t count) const;

 private:
  std::unique_ptr<detail::Margins> margins_;
};

}  // namespace svpf
