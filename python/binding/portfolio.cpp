#include "host/portfolio/held_book.hpp"

#include <nlohmann/json.hpp>

#include "host/portfolio/shock.hpp"
#include "host/report/portfolio_summary.hpp"
#include "host/text/message.hpp"
#include "python/binding/module.hpp"

namespace svpf::python {
namespace {

using namespace detail;
using Amounts = std::vector<std::pair<std::string, double>>;

HoldingsRead holdings_of(const Amounts& amounts) {
  HoldingsRead read;
  for (const auto& [name, value] : amounts) {
    read.holdings.push_back({name, value});
  }
  return read;
}

std::vector<Move> moves_of(const Amounts& shock) {
  std::vector<Move> moves;
  for (const auto& [name, percent] : shock) {
    moves.push_back({name, percent});
  }
  check_moves(moves);
  return moves;
}

/// Whole matrices in the order of the holdings, with NaN for a series that a row lacks.
struct Covariances {
  std::vector<std::string> times;
  std::vector<double> numbers;

  void fill(const HeldBook& book) {
    std::map<std::string, std::size_t> places;
    for (const HoldingRisk& each : book.risk().holdings) {
      places.emplace(each.holding.series, places.size());
    }
    book.covariances([&](const CovarianceRow& row) {
      std::vector<std::size_t> own(row.series.size());
      std::ranges::transform(row.series, own.begin(),
                             [&](const std::string& name) { return places.at(name); });
      const std::size_t first = numbers.size();
      times.push_back(row.time);
      numbers.resize(first + places.size() * places.size(), kMissing);
      for (std::size_t k = 0; k < row.matrix.size(); ++k) {
        numbers[first + own[k / own.size()] * places.size() + own[k % own.size()]] = row.matrix[k];
      }
    });
  }
};

HoldingsRead holdings_in_file(const std::string& path, const std::string& value_column,
                              const std::vector<std::string>& series) {
  return holdings_in(path, {std::nullopt, value_column, series});
}

HoldingsRead holdings_in_table(const std::vector<std::string>& names,
                               const std::vector<std::vector<std::string>>& rows,
                               const std::string& value_column,
                               const std::vector<std::string>& series) {
  HoldingsTable table{"`holdings`", names};
  for (const std::vector<std::string>& cells : rows) {
    table.lines.push_back({cells, "row " + std::to_string(table.lines.size() + 1)});
  }
  return holdings_in(table, {Decimal::point, value_column, series});
}

/// The names of the series that must be filtered.
std::vector<std::string> series_needed(const std::vector<std::string>& names,
                                       const HoldingsRead& read, const Amounts& shock,
                                       const Request& request, int horizon, bool stores) {
  check_portfolio(request, read.holdings.empty() ? names.size() : read.names().size(), horizon);
  Book book;
  for (const std::string& name : names) {
    book.members.push_back({name, {}});
  }
  std::vector<std::string> needed;
  std::ranges::transform(members_held(book, read, moves_of(shock), stores),
                         std::back_inserter(needed), &Member::name);
  return needed;
}

nb::object assess_book(const std::vector<std::pair<std::string, SeenRows>>& series,
                       const HoldingsRead& read, const Amounts& shock, const Request& request,
                       const std::string& store, int horizon, std::size_t paths, bool covariance,
                       const nb::callable& progress) {
  std::vector<double> scenarios;
  Covariances covariances;
  const PortfolioSummary summary = [&] {
    Unlocked unlocked;
    std::vector<Member> members;
    members.reserve(series.size());
    for (const auto& each : series) {
      members.push_back(
          {each.first, [&each](const auto& /*earlier*/) { return SeriesInput{each.second}; }});
    }
    const Margins margins(
        members, request, store, horizon > 1 || paths > 0 ? horizon : 0,
        [&](std::size_t done, std::size_t total) {
          unlocked.poll([&] { progress(100 * done / std::max<std::size_t>(total, 1)); });
        });
    const HeldBook book(margins, read.holdings.empty() ? margins.none_of_each() : read, horizon,
                        moves_of(shock));
    if (covariance) {
      covariances.fill(book);
    }
    if (paths > 0) {
      book.paths(horizon, paths, [&](std::span<const double> path) {
        scenarios.insert(scenarios.end(), path.begin(), path.end());
      });
    }
    PortfolioSummary found{book.risk(), request.model, request.options,
                           horizon,     read.column,   read.counts};
    if (!shock.empty()) {
      advise(found.risk, found.shock.emplace(book.shock()).advice);
    }
    found.risk.warnings = worded(found.risk.advice);
    return found;
  }();
  nb::object fields = to_python(summary.json());
  fields["table"] = summary.holdings();
  fields["steps"] = summary.rows();
  fields["times"] = summary.times();
  fields["paths"] = array_of(std::move(scenarios));
  fields["covariance"] = array_of(std::move(covariances.numbers));
  fields["covariance_times"] = covariances.times;
  fields["_text"] = summary.lines();
  fields["_page"] = summary.html();
  return fields;
}

}  // namespace

void bind_portfolio(nb::module_& module) {
  nb::class_<HoldingsRead>(module, "Holdings").def_prop_ro("names", &HoldingsRead::names);
  module.def("series_needed", series_needed)
      .def("portfolio", assess_book)
      .def("holdings_of", holdings_of)
      .def("holdings_in_file", holdings_in_file)
      .def("holdings_in_table", holdings_in_table);
}

}  // namespace svpf::python
