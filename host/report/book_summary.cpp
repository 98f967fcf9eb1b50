#include "host/report/book_summary.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "host/io/rows/steps_csv.hpp"
#include "host/scales/incidents.hpp"
#include "host/text/message.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {
namespace {

std::string compact_json(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

/// The figures of a summary, by the names of the table's columns.
Json figures_of(const Json& summary, const Digest& digest) {
  Json row{{"observations", summary["observations"]}};
  const auto add = [&](const char* field, const std::string& prefix) {
    const Json values = summary.value(field, Json::object());
    for (const auto& [name, value] : values.items()) {
      row[name == "mean" ? field : prefix + name] = value;
    }
  };
  add("volatility", "volatility_");
  row["volatility_change"] = digest.change();
  add("forecast", "");
  add("horizon_forecast", "horizon_");
  for (const Json& test : summary["backtests"]) {
    for (const char* name :
         {"breaches", "expected", "kupiec_p", "christoffersen_p", "shortfall_p"}) {
      row[fmt::format("{}_{}", name, level_name(test["level"]))] = test[name];
    }
  }
  for (const auto& [name, value] : summary["parameters"].items()) {
    row[name + "_mean"] = value["mean"];
    row[name + "_sd"] = value["sd"];
  }
  for (const char* name : {"log_likelihood", "periods_per_year", "stale", "seed"}) {
    row[name] = summary[name];
  }
  return row;
}

}  // namespace

BookSummary::BookSummary(const std::vector<std::string>& names) : summaries_(names.size()) {
  for (const std::string& name : names) {
    digests_.push_back({name});
  }
}

void BookSummary::set(std::size_t k, const RunSummary& run, std::vector<double> volatilities) {
  Digest& digest = digests_[k];
  digest.time = run.summary.last.time;
  digest.history = std::move(volatilities);
  digest.warnings = run.summary.warnings;
  if (const auto& risk = run.summary.last.risk) {
    const auto tail = std::ranges::find(risk->next.tails, 0.99, &TailRisk::level);
    digest.volatility = risk->volatility;
    if (tail != risk->next.tails.end()) {
      digest.value_at_risk = tail->value_at_risk;
      digest.shortfall = tail->expected_shortfall;
    }
  }
  summaries_[k] = compact_json(run.json());
}

std::vector<Message> BookSummary::ended() const {
  const std::vector<std::string> status = statuses(digests_);
  Incidents found;
  for (std::size_t k = 0; k < digests_.size(); ++k) {
    if (status[k] == "ended") {
      found.add(fmt::format("{} at {}", printable(digests_[k].name), digests_[k].time));
    }
  }
  if (found.count == 0) {
    return {};
  }
  return {message("Some series end well before the others, so their risk is not today's: {}.",
                  found.list())};
}

std::string BookSummary::text() const {
  const std::vector<std::string> status = statuses(digests_);
  std::size_t width = 6;
  for (const Digest& series : digests_) {
    width = std::max(width, printable(series.name).size());
  }
  std::string text = fmt::format("{:<{}}{:>12}{:>10}{:>10}  Date\n", "Series", width, "Volatility",
                                 "99% VaR", "ES");
  for (std::size_t k = 0; k < digests_.size(); ++k) {
    const Digest& series = digests_[k];
    text += fmt::format("{:<{}}", printable(series.name), width);
    text += status[k] == "failed"
                ? fmt::format("{:>12}\n", status[k])
                : fmt::format("{:>12.4g}{:>10.4g}{:>10.4g}  {}{}\n", series.volatility,
                              series.value_at_risk, series.shortfall, series.time,
                              status[k] == "current" ? "" : ", " + status[k]);
  }
  return text +
         "The volatility is of a year, and losses of the next period, in the units of the "
         "returns.\n";
}

std::string BookSummary::csv() const {
  const auto figures = [&](std::size_t k) {
    return summaries_[k].empty() ? Json::object()
                                 : figures_of(Json::parse(summaries_[k]), digests_[k]);
  };
  std::vector<std::string> columns;  // those of the series that has most
  for (std::size_t k = 0; k < digests_.size(); ++k) {
    if (const Json row = figures(k); row.size() > columns.size()) {
      columns.clear();
      for (const auto& entry : row.items()) {
        columns.push_back(entry.key());
      }
    }
  }
  const std::vector<std::string> status = statuses(digests_);
  std::string text = fmt::format("series,time,status,{}{}warnings,error\n", fmt::join(columns, ","),
                                 columns.empty() ? "" : ",");
  for (std::size_t k = 0; k < digests_.size(); ++k) {
    const Digest& series = digests_[k];
    const Json row = figures(k);
    text += fmt::format("{},{},{},", csv_text(series.name), series.time, status[k]);
    for (const std::string& column : columns) {
      const Json value = row.value(column, Json());
      text += value.is_number_float() ? csv_cells(std::array{value.get<double>()})
              : value.is_null()       ? ""
                                      : value.dump();
      text += ',';
    }
    text += fmt::format("{},{}\n", csv_text(fmt::format("{}", fmt::join(series.warnings, " "))),
                        csv_text(series.error));
  }
  return text;
}

void BookSummary::write_json(const std::vector<std::string>& warnings,
                             const std::function<void(std::string_view)>& write) const {
  const std::vector<std::string> status = statuses(digests_);
  Json errors = Json::object();
  const char* comma = "";
  write("{\"series\": {");
  for (std::size_t k = 0; k < digests_.size(); ++k) {
    if (status[k] == "failed") {
      errors[digests_[k].name] = digests_[k].error;
      continue;
    }
    const std::string_view fields =
        std::string_view(summaries_[k]).substr(0, summaries_[k].size() - 1);
    write(fmt::format("{}\n  {}: {},\"status\":\"{}\"}}", std::exchange(comma, ","),
                      compact_json(digests_[k].name), fields, status[k]));
  }
  write(fmt::format("}},\n \"errors\": {},\n \"warnings\": {}}}\n", compact_json(errors),
                    compact_json(warnings)));
}

}  // namespace svpf::detail
