// A run's summary for programs.
#include <nlohmann/json.hpp>

#include "host/io/rows/steps_csv.hpp"
#include "host/report/run_summary.hpp"
#include "host/text/names.hpp"

namespace svpf::detail {
namespace {

Json to_json(const Forecast& forecast) {
  Json json{{"variance", forecast.variance}};
  for (const TailRisk& tail : forecast.tails) {
    json["var_" + level_name(tail.level)] = tail.value_at_risk;
    json["es_" + level_name(tail.level)] = tail.expected_shortfall;
  }
  return json;
}

Json falls_of(const Forecast& forecast) {
  Json json = to_json(forecast);
  json.erase("variance");
  for (Json& loss : json) {
    loss = fall_of(loss.get<double>());
  }
  return json;
}

Json to_json(const MeanSd& value) {
  return {{"mean", value.mean}, {"sd", value.sd}};
}

Json to_json(const std::optional<double>& value) {
  return value ? Json(*value) : Json();
}

Json to_json(const Checks& checks) {
  return {{"returns", checks.returns},
          {"uniformity_p", checks.uniformity_p},
          {"clustering_p", checks.clustering_p},
          {"leverage_p", checks.leverage_p}};
}

Json to_json(const Frame& table) {
  Json rows = Json::array();
  for (std::size_t t = 0; t < table.rows(); ++t) {
    Json& row = rows.emplace_back(Json{{table.names[0], t + 1}});
    for (std::size_t k = 1; k < table.names.size(); ++k) {
      row[table.names[k]] = table.row(t)[k];
    }
  }
  return rows;
}

}  // namespace

Json backtest_json(const Backtest& test) {
  return {{"level", test.level},
          {"forecasts", test.forecasts},
          {"breaches", test.breaches},
          {"expected", test.expected},
          {"kupiec_p", test.kupiec_p},
          {"independence_p", test.independence_p},
          {"christoffersen_p", test.christoffersen_p},
          {"mean_loss", to_json(test.mean_loss)},
          {"mean_shortfall", to_json(test.mean_shortfall)},
          {"shortfall_p", to_json(test.shortfall_p)}};
}

std::string json_text(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

Json RunSummary::json() const {
  Json json{{"backend", summary.backend},
            {"device", summary.device},
            {"model", model},
            {"algorithm", name_of(options.algorithm)},
            {"particles", options.particles},
            {"seed", options.seed},
            {"input",
             {{"column", source.column},
              {"kind", name_of(source.kind)},
              {"first", source.first.empty() ? Json() : Json(source.first)},
              {"last", source.last.empty() ? Json() : Json(source.last)}}},
            {"observations", summary.observations},
            {"log_likelihood", summary.log_likelihood},
            {"x", to_json(summary.last.states[0])}};
  for (std::size_t k = 0; k < parameter_names.size(); ++k) {
    json["parameters"][parameter_names[k]] = to_json(summary.last.parameters[k]);
  }
  if (const auto& risk = summary.last.risk) {
    json["volatility"] = {
        {"mean", risk->volatility}, {"low", risk->volatility_low}, {"high", risk->volatility_high}};
  }
  const bool forecasts = summary.last.risk && !summary.last.risk->next.tails.empty();
  if (forecasts) {
    json["forecast"] = to_json(summary.last.risk->next);
  }
  if (horizon_forecast) {
    json["horizon_forecast"] = to_json(*horizon_forecast);
    json["horizon_forecast"]["periods"] = horizon;
  }
  json["backtests"] = Json::array();
  for (const Backtest& test : summary.backtests) {
    json["backtests"].push_back(backtest_json(test));
  }
  json["resamplings"] = summary.resamplings;
  json["refreshes"] = summary.refreshes;
  json["warnings"] = summary.warnings;
  json["filter_seconds"] = seconds;
  for (std::size_t k = 0; k < state_names.size(); ++k) {
    json["states"][state_names[k]] = to_json(summary.last.states[k]);
  }
  json["log_likelihood_se"] = to_json(summary.log_likelihood_se);
  json["periods_per_year"] = summary.periods_per_year;
  for (std::size_t k = 0; k < intervals.size(); ++k) {
    const std::size_t states = state_names.size();
    json["intervals"][k < states ? state_names[k] : parameter_names[k - states]] = {
        {"low", intervals[k].low}, {"high", intervals[k].high}};
  }
  json["checks"] = summary.checks ? to_json(*summary.checks) : Json();
  if (horizon_forecast) {
    json["term_structure"] = to_json(term);
  }
  json["host_seconds"] = host_seconds;
  json["stale"] = summary.stale;
  json["time"] = summary.last.time;
  if (forecasts && source.log_percent) {
    json["fall"] = falls_of(summary.last.risk->next);
  }
  if (horizon_forecast && source.log_percent) {
    json["horizon_fall"] = falls_of(*horizon_forecast);
  }
  for (std::size_t k = 0; k < summary.last.ahead.size(); ++k) {
    json["ahead"][std::to_string(options.risk.ahead[k])] = to_json(summary.last.ahead[k]);
    json["ahead_tests"] = Json::array();
  }
  for (const AheadTest& test : summary.ahead_tests) {
    json["ahead_tests"].push_back({{"periods", test.periods},
                                   {"level", test.level},
                                   {"forecasts", test.forecasts},
                                   {"breaches", test.breaches},
                                   {"expected", test.expected},
                                   {"coverage_p", test.coverage_p},
                                   {"qlike", test.qlike},
                                   {"variance_ratio", test.variance_ratio},
                                   {"sum_ratio", test.sum_ratio}});
  }
  if (summary.news_scale) {
    json["news_scale"] = *summary.news_scale;
  }
  json["log_evidence"] = to_json(summary.log_evidence);
  return json;
}

}  // namespace svpf::detail
