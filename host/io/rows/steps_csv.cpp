#include "host/io/rows/steps_csv.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "host/filter/engine.hpp"
#include "host/io/rows/stored_rows.hpp"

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
        std::pair{events.span, "span"}, std::pair{events.news, "news"}}) {
    if (happened) {
      names.emplace_back(name);
    }
  }
  return fmt::format("{}", fmt::join(names, " "));
}

StepColumns step_columns(const Filter& filter) {
  return step_columns(*Access::engine(filter).problem().model, filter.options());
}

StepColumns step_columns(const Binding& model, const Options& options) {
  const bool forecasts = model.forecasts && options.risk.each_step;
  std::vector<std::string> columns{"y", "x_mean", "x_sd", "ess", "log_pred"};
  for (const Parameter& parameter : model.parameters) {
    const std::string name = parameter.name;
    columns.insert(columns.end(), {name + "_mean", name + "_sd"});
  }
  if (forecasts) {
    columns.insert(columns.end(),
                   {"volatility", "volatility_low", "volatility_high", "next_variance"});
    for (const double level : options.risk.levels) {
      columns.insert(columns.end(), {"var_" + level_name(level), "es_" + level_name(level)});
    }
  }
  for (const std::string& name : std::span(model.state_names).subspan(1)) {
    columns.insert(columns.end(), {name + "_mean", name + "_sd"});
  }
  const std::size_t event_at = columns.size();
  if (forecasts) {
    columns.insert(columns.end(), {"pit", "residual"});
  }
  for (const Parameter& parameter : model.parameters) {
    const std::string name = parameter.name;
    columns.insert(columns.end(), {name + "_low", name + "_high"});
  }
  for (const double level : options.risk.levels) {
    if (forecasts) {
      columns.push_back("breach_" + level_name(level));
    }
  }
  for (const int periods : options.risk.ahead) {
    columns.push_back(fmt::format("variance_{}", periods));
    for (const double level : options.risk.levels) {
      columns.push_back(fmt::format("var_{}_{}", level_name(level), periods));
      columns.push_back(fmt::format("es_{}_{}", level_name(level), periods));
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
  for (const auto& [variance, tails] : estimate.ahead) {
    numbers.push_back(variance);
    for (const TailRisk& tail : tails) {
      numbers.insert(numbers.end(), {tail.value_at_risk, tail.expected_shortfall});
    }
  }
  return numbers;
}

}  // namespace

std::vector<double> step_numbers(const Estimate& estimate) {
  std::vector<double> numbers = numbers_before_event(estimate);
  std::ranges::copy(numbers_after_event(estimate), std::back_inserter(numbers));
  return numbers;
}

std::string step_header(const Filter& filter) {
  const auto [names, event_at] = step_columns(filter);
  return StepRows{{names}, event_at}.header();
}

std::string step_row(std::string_view time, std::span<const double> before, std::string_view events,
                     std::span<const double> after, int digits) {
  return fmt::format("{},{},{},{}{}{}\n", time,
                     std::isnan(before[0]) ? "" : fmt::to_string(before[0]),
                     csv_cells(before.subspan(1), digits), events, after.empty() ? "" : ",",
                     csv_cells(after, digits));
}

std::string step_row(const Estimate& estimate, int digits) {
  return step_row(estimate.time, numbers_before_event(estimate), event_names(estimate.events),
                  numbers_after_event(estimate), digits);
}

}  // namespace svpf::detail
