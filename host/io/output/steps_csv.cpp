#include "host/io/output/steps_csv.hpp"

#include <fmt/ranges.h>

#include "host/filter/inspect.hpp"

namespace svpf::detail {

std::string level_name(double level) {
  return fmt::format("{:.8g}", 100 * level);
}

std::string event_names(const Events& events) {
  std::vector<std::string_view> names;
  for (const auto& [happened, name] :
       {std::pair{events.warmup, "warmup"}, std::pair{events.missing, "missing"},
        std::pair{events.collapse, "collapse"}, std::pair{events.resample, "resample"},
        std::pair{events.refresh, "refresh"}}) {
    if (happened) {
      names.emplace_back(name);
    }
  }
  return fmt::format("{}", fmt::join(names, " "));
}

std::vector<std::string> step_columns(const Filter& filter) {
  std::vector<std::string> columns{"y", "x_mean", "x_sd", "ess", "log_pred"};
  for (const std::string& name : filter.parameter_names()) {
    columns.insert(columns.end(), {name + "_mean", name + "_sd"});
  }
  const Standing standing = inspect(filter);
  if (standing.forecasts_each_step) {
    columns.insert(columns.end(),
                   {"volatility", "volatility_low", "volatility_high", "next_variance"});
    for (const double level : filter.options().risk.levels) {
      columns.insert(columns.end(), {"var_" + level_name(level), "es_" + level_name(level)});
    }
  }
  for (const std::string& name : std::span(standing.state_names).subspan(1)) {
    columns.insert(columns.end(), {name + "_mean", name + "_sd"});
  }
  return columns;
}

std::vector<double> step_numbers(const Estimate& estimate) {
  const MeanSd& x = estimate.states[0];
  std::vector<double> numbers{estimate.y, x.mean, x.sd, estimate.ess, estimate.log_pred};
  for (const MeanSd& parameter : estimate.parameters) {
    numbers.insert(numbers.end(), {parameter.mean, parameter.sd});
  }
  if (const auto& risk = estimate.risk) {
    numbers.insert(numbers.end(), {risk->volatility, risk->volatility_low, risk->volatility_high,
                                   risk->next.variance});
    for (const TailRisk& tail : risk->next.tails) {
      numbers.insert(numbers.end(), {tail.value_at_risk, tail.expected_shortfall});
    }
  }
  for (const MeanSd& state : std::span(estimate.states).subspan(1)) {
    numbers.insert(numbers.end(), {state.mean, state.sd});
  }
  return numbers;
}

std::string step_header(const Filter& filter) {
  return fmt::format("time,{},event\n", fmt::join(step_columns(filter), ","));
}

std::string step_row(const Estimate& estimate) {
  const std::vector<double> numbers = step_numbers(estimate);
  return fmt::format(
      "{},{},{:.9g},{}\n", estimate.time, estimate.events.missing ? "" : fmt::to_string(estimate.y),
      fmt::join(numbers.begin() + 1, numbers.end(), ","), event_names(estimate.events));
}

std::vector<std::string> smoothed_columns() {
  return {"x_mean", "x_sd", "volatility", "volatility_low", "volatility_high"};
}

std::vector<double> smoothed_numbers(const Smoothed& smoothed) {
  const auto& [x, volatility, low, high] = smoothed;
  return {x.mean, x.sd, volatility, low, high};
}

std::string smoothed_csv(std::span<const std::string> times, std::span<const Smoothed> smoothed) {
  std::string rows = fmt::format("time,{}\n", fmt::join(smoothed_columns(), ","));
  for (std::size_t t = 0; t < smoothed.size(); ++t) {
    rows += fmt::format("{},{:.9g}\n", times[t], fmt::join(smoothed_numbers(smoothed[t]), ","));
  }
  return rows;
}

}  // namespace svpf::detail
