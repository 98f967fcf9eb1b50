// The holdings over the past: the copula's scores, and a cheap approximation to its risk.
#pragma once

#include "host/portfolio/copula.hpp"
#include "host/portfolio/schedule.hpp"

namespace svpf::detail {

/// All that the risk after one row hangs on.
struct BookState {
  Copula copula;
  Eigen::VectorXd amounts;
  Eigen::VectorXd prices;  ///< 1 if the amounts are money
  std::vector<std::size_t> steps;
  Eigen::VectorXd sds;  ///< 0 for a series that has not begun
};

struct History {
  /// Each `next` is the approximation alone, and is empty until a series has ended its warm-up.
  std::vector<BookRow> rows;
  std::vector<std::int64_t> whens;
  std::vector<double> units;    ///< the approximate 99% value at risk after each row
  std::vector<double> errors;   ///< each row's profit over the unit before it; NaN if it has none
  std::vector<double> spreads;  ///< as `spread_of`, after each row
  std::size_t first_held = 0;   ///< Rows before it have the first book, which was not yet held.
  Copula::Law law;              ///< after the last row
  std::vector<BookState> ends;  ///< after the last two rows
  /// What the last unit but one gains from a copula that has the last row's new series too.
  double restated = 0;
  std::vector<Message> warnings;
};

/// The share of the holdings' separate risks that is not the largest one's.
double spread_of(const Positions& positions, const Eigen::VectorXd& exposure);

/// Is given each row's time, the copula after it, and each series' forecast sd. That is 0 in its
/// warm-up, and once it has stopped.
using RowWatcher = std::function<void(const std::string&, const Copula&, const Eigen::VectorXd&)>;

/// With the positions' own values at every date.
History replay(const Margins& margins, const Positions& positions, const RowWatcher& watch = {});
/// It ends where the schedule does.
History replay(const Margins& margins, const Positions& positions, Schedule schedule);
/// With those of the ledger, if it has dates. A row's copula has the series held up to then.
History replay_as_held(const Margins& margins, const Positions& positions, const Ledger& ledger);

/// How many rows a replay has.
std::size_t count_rows(const Positions& positions);

}  // namespace svpf::detail
