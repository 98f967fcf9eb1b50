// A run's summary for people.
#include <fmt/format.h>

#include <algorithm>

#include "host/io/rows/steps_csv.hpp"
#include "host/report/run_summary.hpp"
#include "host/text/names.hpp"

namespace svpf::detail {
namespace {

std::string describe(const Forecast& forecast, const Source& source) {
  std::string text = fmt::format("variance {:.4g}", forecast.variance);
  for (const TailRisk& tail : forecast.tails) {
    text += fmt::format("; {}% VaR {}, ES {}", level_name(tail.level),
                        source.loss(tail.value_at_risk), source.loss(tail.expected_shortfall));
  }
  return text;
}

}  // namespace

std::vector<std::pair<std::string, std::string>> RunSummary::lines() const {
  const bool learns = options.fixed.size() < parameter_names.size();
  std::vector<std::pair<std::string, std::string>> out{
      {"Data", source.describe()},
      {"Filter", fmt::format("model {}, algorithm {}, {} particles, {} returns", model,
                             name_of(options.algorithm), grouped(options.particles),
                             grouped(summary.observations))},
      {"Back end", fmt::format("{} ({})", summary.backend, summary.device)}};
  for (std::size_t k = 0; k < parameter_names.size(); ++k) {
    const auto [mean, sd] = summary.last.parameters[k];
    const auto [low, high] = intervals[state_names.size() + k];
    out.emplace_back(parameter_names[k],
                     options.fixed.contains(parameter_names[k])
                         ? fmt::format("{} (fixed)", mean)
                         : fmt::format("{:.4f} +- {:.4f} ({}% interval {:.4f} to {:.4f})", mean, sd,
                                       level_name(options.risk.band), low, high));
  }
  if (const auto& risk = summary.last.risk) {
    const char* unit = source.log_percent ? "%" : "";
    out.emplace_back(
        "Volatility",
        fmt::format(
            "{0:.4g}{3} a year {5} ({4}% band {1:.4g}{3} to {2:.4g}{3}), at {6:.8g} periods a year",
            risk->volatility, risk->volatility_low, risk->volatility_high, unit,
            level_name(options.risk.band), source.ended ? "at " + summary.last.time : "now",
            summary.periods_per_year));
    out.emplace_back("Next return", risk->next.tails.empty() ? "needs the model's next inputs"
                                                             : describe(risk->next, source));
  }
  if (horizon_forecast) {
    out.emplace_back(fmt::format("Next {} returns", horizon), describe(*horizon_forecast, source));
    out.emplace_back("Volatility ahead",
                     fmt::format("{0:.4g}{3} a year over those {5} (the realized one, {4}% band: "
                                 "{1:.4g}{3} to {2:.4g}{3})",
                                 term["total_volatility"].back(), term["realized_low"].back(),
                                 term["realized_high"].back(), source.log_percent ? "%" : "",
                                 level_name(options.risk.band), horizon));
  }
  if (summary.last.risk) {
    out.emplace_back("Losses",
                     source.log_percent ? "in 100 log returns" : "in the units of the returns");
  }
  for (const Backtest& test : summary.backtests) {
    std::ranges::copy(backtest_lines(test), std::back_inserter(out));
  }
  for (const AheadTest& test : summary.ahead_tests) {
    out.emplace_back(
        fmt::format("Back-test {} {}%", test.periods, level_name(test.level)),
        fmt::format(
            "{} breaches by sums of {} returns, {:.1f} expected; p = {:.2g} with their overlap; "
            "QLIKE {:.4f}, realised over forecast variance {:.3f}, and {:.3f} by the sums",
            test.breaches, test.periods, test.expected, test.coverage_p, test.qlike,
            test.variance_ratio, test.sum_ratio));
  }
  if (summary.news_scale) {
    out.emplace_back("Planned news",
                     fmt::format("a return on a listed date is taken as {:.2f} times as large",
                                 *summary.news_scale));
  }
  if (source.has_range) {
    out.emplace_back("Hint",
                     "the file has a high and a low, from which model sv2x forecasts better");
  }
  if (const auto& checks = summary.checks) {
    out.emplace_back(
        "Checks", fmt::format("uniformity p = {:.2g}, clustering p = {:.2g}, leverage p = {:.2g}",
                              checks->uniformity_p, checks->clustering_p, checks->leverage_p));
  }
  const bool warms_up = learns && summary.log_evidence != summary.log_likelihood;
  const auto& se = summary.log_likelihood_se;
  const std::string error = se ? fmt::format("; Monte Carlo error {:.2f}", *se) : "";
  out.emplace_back("Log-likelihood",
                   fmt::format("{:.2f}{}{}", summary.log_likelihood,
                               warms_up ? " (predictive, after the warm-up)" : "", error));
  if (learns && summary.log_evidence) {
    out.emplace_back(
        "Log-evidence",
        fmt::format("{:.2f} (of all the returns; this compares models)", *summary.log_evidence));
  }
  out.emplace_back("Speed",
                   fmt::format("{:.2f} s, {:.3g} million particle-steps a second", seconds,
                               1e-6 * static_cast<double>(steps) * options.particles / seconds));
  return out;
}

std::string RunSummary::text() const {
  std::string text;
  for (const auto& [label, value] : lines()) {
    text += labelled(label, value);
  }
  if (earlier_warnings > 0) {
    text += labelled("Earlier warnings",
                     fmt::format("{}, which the JSON and the report still list", earlier_warnings));
  }
  return text;
}

}  // namespace svpf::detail
