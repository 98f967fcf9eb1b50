#include "host/portfolio/verdicts.hpp"

#include <fmt/ranges.h>

#include "host/risk/backtest.hpp"
#include "host/text/message.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {
namespace {

constexpr std::size_t kBaselDays = 250;
constexpr std::ptrdiff_t kFewReturns = 250;

/// The chance of a loss this large, where the tail is the Pareto one of this shortfall.
double chance_of(double loss, const TailRisk& forecast) {
  const auto [level, edge, shortfall] = forecast;
  return loss > edge && edge > 0 && shortfall > edge
             ? (1 - level) * std::pow(edge / loss, shortfall / (shortfall - edge))
             : 1;
}

}  // namespace

std::string traffic_light(std::uint64_t breaches, std::uint64_t forecasts) {
  const auto n = static_cast<double>(forecasts);
  double chance = std::pow(0.99, n);
  double at_most = chance;
  for (std::uint64_t k = 0; k < breaches; ++k) {
    at_most += chance *= (n - static_cast<double>(k)) / static_cast<double>(k + 1) / 99;
  }
  return forecasts == 0                    ? ""
         : at_most < 0.95 || breaches == 0 ? "green"
         : at_most < 0.9999                ? "yellow"
                                           : "red";
}

void back_test(PortfolioRisk& risk, const std::vector<double>& levels) {
  std::vector<Breaches> records(levels.size());
  Breaches year;
  std::vector<BookRow>& rows = risk.rows;
  for (std::size_t t = 0; t < rows.size(); ++t) {
    rows[t].breaches.resize(levels.size());
    for (std::size_t l = 0; t > 0 && l < rows[t - 1].next.size(); ++l) {
      const TailRisk& forecast = rows[t - 1].next[l];
      if (forecast.expected_shortfall == 0 && rows[t].pnl == 0) {
        continue;  // Nothing was held.
      }
      records[l].add(rows[t].pnl, forecast, chance_of(-rows[t].pnl, forecast));
      rows[t].breaches[l] = records[l].last ? 1 : 0;
      if (levels[l] == 0.99 && t + kBaselDays >= rows.size()) {
        year.add(records[l].last);
      }
    }
  }
  for (std::size_t l = 0; l < levels.size() && year.forecasts > 0; ++l) {
    risk.backtests.push_back(records[l].test(levels[l]));
  }
  risk.last_year = year.test(0.99);
  risk.traffic_light = traffic_light(year.count, year.forecasts);
}

std::vector<Message> doubts_about_holdings(const Positions& positions, const History& history) {
  std::vector<std::string> young;
  std::vector<std::string> old;
  std::vector<Message> each;
  std::vector<Message> units;
  for (const auto& [margin, value] : positions) {
    const std::string name = printable(margin->name);
    const auto returns = std::ranges::count_if(
        margin->steps, [](const Margin::Step& step) { return !std::isnan(step.y); });
    if (margin->doubt_of_units) {
      units.push_back(message("{}: ", name) + *margin->doubt_of_units);
    }
    if (returns < kFewReturns && !margin->thin) {
      young.push_back(fmt::format("{} ({})", name, returns));
    }
    if (margin->moved < history.whens.back() && !margin->lagging) {
      old.push_back(fmt::format("{} ({})", name, margin->time));
    }
    if (is_cash(margin->name)) {
      each.push_back(
          message("The holding '{}' was given the risk of the series of that name. If it "
                  "is money in the bank, leave it out.",
                  name));
    }
    for (const Message& warning : margin->warnings) {
      each.push_back(message("{}: ", name) + warning);
    }
  }
  std::vector<Message> found = std::move(units);
  if (!young.empty()) {
    found.push_back(message(
        "These holdings rest on few returns: {}. Their correlations lean on those of the average "
        "holding, so the book's risk may be too low.",
        fmt::join(young, ", ")));
  }
  if (!old.empty()) {
    found.push_back(
        message("These holdings have had no new price since before {}: {}. Each keeps its last "
                "forecast, which "
                "is of one period. Its next move may hold all since then, so the book's risk may "
                "be too low.",
                history.rows.back().time, fmt::join(old, ", ")));
  }
  found.insert(found.end(), each.begin(), each.end());
  return found;
}

}  // namespace svpf::detail
