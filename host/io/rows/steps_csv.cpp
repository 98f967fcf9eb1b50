#include "host/io/rows/steps_csv.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "host/filter/engine.hpp"
#include "host/io/rows/frame.hpp"

namespace svpf::detail {

std::string level_name(double level) {
  return fmt::format("{:.8g}", 100 * level);
}

std::string event_names(const Events& events) {
  std::vector<std::string_view> names;
  for (const auto& [happened, name] :
       {std::pair{events.warmup, "warmup"}, std::pair{events.missing, "missing"},
        std::pair{events.collapse, "collapse"}, std::pair{events.resample, "resample"},
        std::pair{events.refresh, "refresh"}, std::pair{events.stale, "stale"},
        std::pair{events.span, "span"}}) {
    if (happened) {
      names.emplace_back(name);
    }
  }
  return fmt::format("{}", fmt::join(names, " "));
}

StepColumns step_columns(const Filter& filter) {
  std::vector<std::string> columns{"y", "x_mean", "x_sd", "ess", "log_pred"};
  for (const std::string& name : filter.parameter_names()) {
    columns.insert(columns.end(), {name + "_mean", name + "_sd"});
  }
  const Problem& problem = Access::engine(filter).problem();
  if (problem.forecasts_each_step()) {
    columns.insert(columns.end(),
                   {"volatility", "volatility_low", "volatility_high", "next_variance"});
    for (const double level : filter.options().risk.levels) {
      columns.insert(columns.end(), {"var_" + level_name(level), "es_" + level_name(level)});
    }
  }
  for (const std::string& name : std::span(problem.model->state_names).subspan(1)) {
    columns.insert(columns.end(), {name + "_mean", name + "_sd"});
  }
  const std::size_t event_at = columns.size();
  if (problem.forecasts_each_step()) {
    columns.insert(columns.end(), {"pit", "residual"});
  }
  for (const std::string& name : filter.parameter_names()) {
    columns.insert(columns.end(), {name + "_low", name + "_high"});
  }
  for (const double level : filter.options().risk.levels) {
    if (problem.forecasts_each_step()) {
      columns.push_back("breach_" + level_name(level));
    }
  }
  return {columns, event_at};
}

namespace {

std::vector<double> numbers_before_event(const Estimate& estimate) {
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

std::vector<double> numbers_after_event(const Estimate& estimate) {
  std::vector<double> numbers;
  if (estimate.risk) {
    numbers = {estimate.pit.value_or(kMissing), estimate.residual.value_or(kMissing)};
  }
  for (const auto& [low, high] : estimate.bands) {
    numbers.insert(numbers.end(), {low, high});
  }
  numbers.insert(numbers.end(), estimate.breaches.begin(), estimate.breaches.end());
  return numbers;
}

}  // namespace

std::vector<double> step_numbers(const Estimate& estimate) {
  std::vector<double> numbers = numbers_before_event(estimate);
  std::ranges::copy(numbers_after_event(estimate), std::back_inserter(numbers));
  return numbers;
}

std::string step_header(const Filter& filter) {
  auto [names, event_at] = step_columns(filter);
  names.insert(names.begin() + static_cast<std::ptrdiff_t>(event_at), "event");
  return fmt::format("time,{}\n", fmt::join(names, ","));
}

std::string step_row(const Estimate& estimate, int digits) {
  const std::vector<double> before = numbers_before_event(estimate);
  const std::vector<double> after = numbers_after_event(estimate);
  return fmt::format("{},{},{},{}{}{}\n", estimate.time,
                     std::isnan(estimate.y) ? "" : fmt::to_string(estimate.y),
                     csv_cells(std::span(before).subspan(1), digits), event_names(estimate.events),
                     after.empty() ? "" : ",", csv_cells(after, digits));
}

}  // namespace svpf::detail
