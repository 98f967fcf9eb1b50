// From a user's file, array or index to returns and their dates.
#include "svpf/series.hpp"

#include <cmath>

#include "host/io/input/conventions.hpp"
#include "host/io/input/doubts.hpp"
#include "host/io/input/overlap.hpp"
#include "host/text/message.hpp"
#include "python/binding/module.hpp"

namespace svpf::python {
namespace {

using namespace detail;

nb::object values_of(const std::vector<Observation>& observations) {
  std::vector<double> y(observations.size());
  std::transform(observations.begin(), observations.end(), y.begin(),
                 [](const Observation& observation) { return observation.y; });
  return array_of(std::move(y));
}

/// An array has no options for reading, so their advice is of what to do to it.
std::string as_remedy(const Message::Part& option) {
  const auto& [value, name] = option;
  if (name == "skip") {
    return "NaN as the return of " + value;
  }
  if (name == "missing") {
    return "NaN in place of " + value;
  }
  if (name == "drop_stale") {
    return "`prices[prices.diff() != 0]`";
  }
  return worded({Message{{option}}}).front();
}

/// The returns, as the command makes them, how far each may be off by the values' last digits, and
/// the warnings.
nb::tuple to_returns(const Numbers& values, const Times& times, bool prices, bool demean) {
  std::vector<Row> rows(values.size());
  for (std::size_t t = 0; t < rows.size(); ++t) {
    rows[t] = {times.empty() ? Stamp() : stamp_of(times.at(t)).value_or(Stamp()), values(t)};
  }
  Ledger ledger{.options = {.demean = demean}};
  ledger.open({.dated = !times.empty(), .kind = prices ? SeriesKind::prices : SeriesKind::returns},
              rows);
  const std::vector<Observation> returns = ledger.append(rows);
  const Precision precision(rows);
  std::vector<double> errors;
  ledger.walk(0, [&](std::size_t t, double /*y*/) {
    errors.push_back(prices ? precision.of_return(ledger.price_before(t), values(t))
                            : precision.of_value(values(t)));
  });
  return nb::make_tuple(values_of(returns), array_of(std::move(errors)),
                        texts(doubts_about(ledger, returns), as_remedy));
}

/// Labels in ISO 8601, or none unless each is a date and they show the order of day and month.
Times to_dates(const Times& labels) {
  std::vector<RawRow> rows;
  for (const std::string& label : labels) {
    const auto date =
        label.size() == 8 && parse_compact(label) ? parse_compact(label) : parse_date(label);
    if (!date) {
      return {};
    }
    rows.push_back({.date = *date, .line = static_cast<std::uint32_t>(rows.size() + 1)});
  }
  try {
    const DateOrder order = judge_date_order(rows);
    Times times;
    for (const RawRow& row : rows) {
      times.push_back(row.date.in(order).iso());
    }
    return times;
  } catch (const InputError&) {
    return {};
  }
}

/// The column's name, the times, the returns and the warnings.
nb::tuple read(const std::string& path, const InputOptions& options) {
  const Series series = [&] {
    Unlocked unlocked;
    return read_series(path, options, [&] { unlocked.poll(); });
  }();
  Times times(series.returns.size());
  std::transform(series.returns.begin(), series.returns.end(), times.begin(),
                 [](const Observation& observation) { return observation.time; });
  return nb::make_tuple(series.column, times, values_of(series.returns), worded(series.advice));
}

}  // namespace

void bind_series(nb::module_& module) {
  module.def("to_returns", to_returns).def("to_dates", to_dates).def("read", read);
}

}  // namespace svpf::python
