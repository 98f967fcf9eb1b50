#include "host/report/portfolio_summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "host/io/rows/steps_csv.hpp"
#include "host/report/morning.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {
namespace {

Json losses_json(const std::vector<TailRisk>& tails) {
  Json json = Json::object();
  for (const TailRisk& tail : tails) {
    json["var_" + level_name(tail.level)] = tail.value_at_risk;
    json["es_" + level_name(tail.level)] = tail.expected_shortfall;
  }
  return json;
}

Json book_json(const BookForecast& forecast) {
  Json json = losses_json(forecast.tails);
  json["copula"] = losses_json(forecast.copula);
  json["own"] = losses_json(forecast.own);
  json["standard_error"] = losses_json(forecast.simulation_error);
  json["calibration"] = forecast.calibration;
  json["lead_lag"] = forecast.lead_lag;
  return json;
}

void add_losses(std::vector<std::pair<std::string, std::string>>& lines, const std::string& label,
                const BookForecast& forecast) {
  for (std::size_t l = 0; l < forecast.tails.size(); ++l) {
    const auto both = [l](const std::vector<TailRisk>& tails) {
      return fmt::format("VaR {}, ES {}", money(tails[l].value_at_risk),
                         money(tails[l].expected_shortfall));
    };
    lines.emplace_back(
        label, fmt::format("{}% {}", level_name(forecast.tails[l].level), both(forecast.tails)));
    lines.emplace_back("  by the copula",
                       fmt::format("{} (Monte Carlo errors {} and {})", both(forecast.copula),
                                   money(forecast.simulation_error[l].value_at_risk),
                                   money(forecast.simulation_error[l].expected_shortfall)));
  }
  lines.emplace_back(
      "  calibration",
      fmt::format("{:.2f} times the copula's 99% VaR, by its past errors", forecast.calibration));
}

}  // namespace

std::size_t PortfolioSummary::main_level() const {
  return std::ranges::find(options.risk.levels, 0.99) - options.risk.levels.begin();
}

std::vector<const HoldingRisk*> PortfolioSummary::ranked() const {
  std::vector<const HoldingRisk*> all;
  for (const HoldingRisk& each : risk.holdings) {
    all.push_back(&each);
  }
  std::ranges::stable_sort(all, std::greater<>(), [&](const HoldingRisk* each) {
    return each->contributions[main_level()];
  });
  return all;
}

std::string PortfolioSummary::holdings_in_rows() const {
  return risk.holding_dates == 0 ? "today's holdings" : "the holdings of each day";
}

std::vector<std::pair<std::string, std::string>> PortfolioSummary::lines() const {
  std::vector<std::pair<std::string, std::string>> lines;
  if (const auto& change = risk.change) {
    const auto& [total, trades, volatility, correlation] = change->parts;
    lines.emplace_back("Change", "the 99% VaR is " + change_in_words(*change));
    if (total != 0) {
      lines.emplace_back("  its parts", fmt::format("trades {}, volatility {}, correlation {}",
                                                    signed_money(trades), signed_money(volatility),
                                                    signed_money(correlation)));
      lines.emplace_back("  the largest", largest_cause(*change));
    }
  }
  if (shock) {
    const TailRisk& after = shock->next.tails[main_level()];
    lines.emplace_back("Shock", moves_in_words(shock->given));
    lines.emplace_back("  profit",
                       fmt::format("{} ({}% band {} to {})", signed_money(shock->pnl),
                                   level_name(options.risk.band), signed_money(shock->band.low),
                                   signed_money(shock->band.high)));
    lines.emplace_back("  period after",
                       fmt::format("99% VaR {}, ES {}", money(after.value_at_risk),
                                   money(after.expected_shortfall)));
  }
  std::vector<std::pair<std::string, std::string>> all = details();
  all.insert(std::ranges::find(all, "Book", [](const auto& line) { return line.first; }),
             lines.begin(), lines.end());
  return all;
}

std::vector<std::pair<std::string, std::string>> PortfolioSummary::details() const {
  std::vector<std::pair<std::string, std::string>> lines;
  add_losses(lines, "Next period", risk.next);
  if (risk.horizon) {
    add_losses(lines, fmt::format("Next {} periods", horizon), *risk.horizon);
  }
  std::array<double, 2> sides{};
  for (const HoldingRisk& each : risk.holdings) {
    sides[each.holding.value < 0 ? 1 : 0] += std::abs(each.holding.value);
  }
  lines.emplace_back(
      "Book", fmt::format("{} holding{}, {} long and {} short{}", risk.holdings.size(),
                          risk.holdings.size() == 1 ? "" : "s", money(sides[0]), money(sides[1]),
                          risk.rows.empty() ? "" : ", at " + risk.rows.back().time));
  if (!value_column.empty() && value_column != "value") {
    lines.emplace_back("Values", fmt::format("from the column '{}'{}", printable(value_column),
                                             counts ? ", times the prices" : ""));
  }
  if (risk.holding_dates > 0) {
    lines.emplace_back("History",
                       fmt::format("the rows and their tests follow {}, listed at {} dates",
                                   holdings_in_rows(), grouped(risk.holding_dates)));
  }
  for (const Backtest& test : risk.backtests) {
    std::ranges::copy(backtest_lines(test), std::back_inserter(lines));
  }
  if (!risk.traffic_light.empty()) {
    lines.emplace_back(
        "Traffic light",
        fmt::format("{}: {} of the last {} periods breached the 99% VaR", risk.traffic_light,
                    risk.last_year.breaches, risk.last_year.forecasts));
    lines.emplace_back("Past rows",
                       fmt::format("an approximation, now {:.3f} times the copula's simulated VaR",
                                   risk.approximation));
  }
  lines.emplace_back("Filters",
                     fmt::format("model {}, {} particles", model, grouped(options.particles)));
  return lines;
}

std::string PortfolioSummary::text() const {
  constexpr std::size_t kShown = 30;
  std::string text;
  for (const auto& [label, value] : lines()) {
    text += labelled(label, value);
  }
  const auto line = [&](const auto&... cells) {
    text += fmt::format("{:<17}{:>15}{:>17}{:>15}{}\n", cells...);
  };
  text += "\n";
  line("Holding", "Value", "Part of 99% ES", "ES alone",
       shock ? fmt::format("{:>15}{:>15}", "In the shock", "Its profit") : "");
  const std::vector<const HoldingRisk*> all = ranked();
  for (const HoldingRisk* const each : std::span(all).first(std::min(kShown, all.size()))) {
    const std::size_t k = each - risk.holdings.data();
    line(printable(each->holding.series), money(each->holding.value),
         money(each->contributions[main_level()]),
         money(each->alone[main_level()].expected_shortfall),
         shock ? fmt::format("{:>+14.2f}%{:>15}", shock->returns[k].percent,
                             signed_money(shock->profits[k]))
               : "");
  }
  return all.size() > kShown ? text + fmt::format("and {} more\n", all.size() - kShown) : text;
}

Json PortfolioSummary::json() const {
  Json json{{"model", model},
            {"particles", options.particles},
            {"seed", options.seed},
            {"time", risk.rows.empty() ? Json() : Json(risk.rows.back().time)},
            {"forecast", book_json(risk.next)}};
  if (risk.horizon) {
    json["horizon_forecast"] = book_json(*risk.horizon);
    json["horizon_forecast"]["periods"] = horizon;
  }
  for (const HoldingRisk& each : risk.holdings) {
    json["holdings"][each.holding.series] = each.holding.value;
  }
  for (const HoldingRisk& each : risk.holdings) {
    json["contributions"][each.holding.series] = each.contributions[main_level()];
  }
  for (const HoldingRisk& each : risk.holdings) {
    json["alone"][each.holding.series] = losses_json(each.alone);
  }
  json["correlation"] = risk.correlation;
  double log_likelihood = 0;
  for (const BookRow& row : risk.rows) {
    log_likelihood += row.log_pred;
  }
  json["log_likelihood"] = log_likelihood;
  json["backtests"] = Json::array();
  for (const Backtest& test : risk.backtests) {
    json["backtests"].push_back(backtest_json(test));
  }
  json["traffic_light"] = risk.traffic_light.empty()
                              ? Json()
                              : Json{{"zone", risk.traffic_light},
                                     {"breaches", risk.last_year.breaches},
                                     {"forecasts", risk.last_year.forecasts}};
  json["approximation"] = risk.approximation;
  json["warnings"] = risk.warnings;
  json["value_column"] = value_column.empty() ? Json() : Json(value_column);
  json["holding_dates"] = risk.holding_dates;
  json["change"] = risk.change ? change_json(*risk.change) : Json();
  if (shock) {
    json["shock"] = shock_json(*shock, options.risk.band);
    json["shock"]["forecast"] = book_json(shock->next);
  }
  return json;
}

std::vector<std::string> PortfolioSummary::times() const {
  std::vector<std::string> all;
  std::ranges::transform(risk.rows, std::back_inserter(all), &BookRow::time);
  return all;
}

Frame PortfolioSummary::rows() const {
  Frame table{{"pnl", "log_pred"}};
  for (const double level : options.risk.levels) {
    table.names.insert(table.names.end(), {"var_" + level_name(level), "es_" + level_name(level),
                                           "breach_" + level_name(level)});
  }
  for (const BookRow& row : risk.rows) {
    table.add(std::array{row.pnl, row.log_pred});
    for (std::size_t l = 0; l < row.breaches.size(); ++l) {
      const TailRisk tail = row.next.empty() ? TailRisk{0, kMissing, kMissing} : row.next[l];
      table.add(std::array{tail.value_at_risk, tail.expected_shortfall,
                           static_cast<double>(row.breaches[l])});
    }
  }
  return table;
}

Frame PortfolioSummary::holdings() const {
  Frame table{{"value"}};
  for (const double level : options.risk.levels) {
    const std::string name = level_name(level);
    table.names.insert(table.names.end(), {"contribution_" + name, "var_" + name, "es_" + name});
  }
  if (shock) {
    table.names.insert(table.names.end(), {"shock_return", "shock_pnl"});
  }
  for (const HoldingRisk& each : risk.holdings) {
    const std::size_t k = &each - risk.holdings.data();
    table.numbers.push_back(each.holding.value);
    for (std::size_t l = 0; l < each.alone.size(); ++l) {
      table.add(std::array{each.contributions[l], each.alone[l].value_at_risk,
                           each.alone[l].expected_shortfall});
    }
    if (shock) {
      table.add(std::array{shock->returns[k].percent, shock->profits[k]});
    }
  }
  return table;
}

}  // namespace svpf::detail
