// What a portfolio needs of each series, once its filter has gone.
#pragma once

#include "host/filter/forecast_origin.hpp"
#include "host/io/input/holdings.hpp"
#include "host/many/many.hpp"
#include "host/portfolio/quantiles.hpp"

namespace svpf::detail {

/// The change in a price, as a share of it, of a return in 100 log returns. Under heavy tails a
/// short position's expected loss would be infinite, so a price rises at most tenfold.
inline double change_of(double y) {
  return std::min(std::expm1(y / 100), 9.0);
}

struct Margin {
  /// The forecast is of the return after this one.
  struct Step {
    std::int64_t when;  ///< the same for all series on one date
    Stamp stamp;
    double y;
    double pit = kMissing;
    double score = kMissing;  ///< the pit's, or in the warm-up a rough one; NaN for a stale price
    double log_pred = 0;
    float mean = 0;
    float sd = 0;
    float skew = 0;
    bool warmup = false;
  };

  static constexpr std::size_t kOrigins = 2048;

  std::string name;
  Message error;  ///< has no parts unless it failed
  std::vector<Message> warnings;
  bool constant = false;
  bool dated = false;
  bool thin = false;     ///< it has too few moves for a filter, so its steps hold only returns
  bool lagging = false;  ///< its returns are not of the book's periods
  std::optional<Message> doubt_of_units;
  double spacing = 0;  ///< these two as in `Pace`
  double periods_per_year = 0;
  double usual_size = 0;
  LeadLag lead_lag;
  std::string time;         ///< of the last return that was not missing or stale
  std::int64_t moved = 0;   ///< likewise
  double offset = 0;        ///< the mean that was taken off its returns, and is put back here
  double price = kMissing;  ///< the last, if the series came as prices
  std::vector<std::pair<std::int64_t, double>> prices;  ///< then all, by their local times
  std::vector<Step> steps;
  std::vector<float> tails;  ///< for each step, each level's value at risk and expected shortfall
  Quantiles change;          ///< of the price, in the next period
  ForecastOrigin origin{};   ///< with the next, all that its paths need
  Quantiles eps;

  /// Paths can then be up to `horizon` periods long.
  void fill(SeriesRun& run, int horizon);
  /// Takes these returns if they are `thin`, and returns whether they are.
  bool take_if_thin(std::span<const Observation> returns);
  [[nodiscard]] Message failure() const;
  /// The last price before that local time, or else the first.
  [[nodiscard]] double price_before(std::int64_t local) const;
};

/// A holding of this name has no risk, unless a series is named just so.
bool is_cash(const std::string& name);

/// The series of a market, filtered. It holds any store's lock.
class Margins {
 public:
  /// Is told how much of a stage of the work is done, and of how much, on the caller's thread. It
  /// may throw to stop the work.
  using Meter = std::function<void(std::size_t, std::size_t)>;

  /// Paths can then be so many `periods` long.
  Margins(std::span<const Member> series, Settings given, std::string folder, int periods,
          Meter progress);

  /// Null for cash that has no series. Throws InputError if there is no other such, or it failed.
  [[nodiscard]] const Margin* find(const std::string& name, const char* of = "the holdings") const;
  /// A holding of no value in each series, with a warning for one that failed.
  [[nodiscard]] HoldingsRead none_of_each() const;
  void reach(std::size_t done, std::size_t total) const {
    std::apply(progress_, reached_ = {done, total});
  }
  void poll() const { std::apply(progress_, reached_); }

  const std::vector<Member> members;
  const Settings settings;
  /// Empty if there is none, or if it has got further than the input and must stay as it is.
  std::string store;
  const int horizon;
  std::vector<Message> warnings;

 private:
  Meter progress_;
  mutable std::pair<std::size_t, std::size_t> reached_{0, 1};
  std::optional<StoreLock> lock_;
  std::vector<Margin> all_;
};

/// Throws InputError for settings, or a size, that no portfolio would take.
void check_portfolio(const Settings& settings, std::size_t holdings, int horizon);

/// The members that a portfolio filters: those held or moved, or else all, as for a store. Throws
/// InputError for a name that has none.
std::vector<Member> members_held(const Book& book, const HoldingsRead& read,
                                 std::span<const Move> moves, bool stores);

}  // namespace svpf::detail
