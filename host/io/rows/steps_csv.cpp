#include "host/io/rows/steps_csv.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/filter/forecast_origin.hpp"
#include "host/io/rows/stored_rows.hpp"

namespace svpf::detail {

std::string level_name(double level) {
  return fmt::format("{:.8g}", 100 * level);
}

constexpr std::array<std::pair<bool Events::*, std::string_view>, 8> kEventNames{
    {{&Events::warmup, "warmup"},
     {&Events::missing, "missing"},
     {&Events::collapse, "collapse"},
     {&Events::resample, "resample"},
     {&Events::refresh, "refresh"},
     {&Events::stale, "stale"},
     {&Events::span, "span"},
     {&Events::news, "news"}}};

std::string event_names(const Events& events) {
  std::string names;
  for (const auto& [flag, name] : kEventNames) {
    if (events.*flag) {
      names.append(names.empty() ? "" : " ").append(name);
    }
  }
  return names;
}

Events events_named(std::string_view names) {
  Events events;
  while (!names.empty()) {
    const std::string_view word = names.substr(0, names.find(' '));
    names.remove_prefix(std::min(word.size() + 1, names.size()));
    for (const auto& [flag, name] : kEventNames) {
      events.*flag = events.*flag || name == word;
    }
  }
  return events;
}

StepColumns step_columns(const Filter& filter) {
  return step_columns(*model_of(filter), filter.options());
}

StepColumns step_columns(const Binding& model, const Options& options) {
  const bool forecasts = model.forecasts && options.risk.each_step;
  const bool assesses = forecasts || (model.by_draws && options.risk.each_step);
  std::vector<std::string> columns{"y", "x_mean", "x_sd", "ess", "log_pred"};
  for (const Parameter& parameter : model.parameters) {
    const std::string name = parameter.name;
    columns.insert(columns.end(), {name + "_mean", name + "_sd"});
  }
  if (assesses) {
    columns.insert(columns.end(), {"volatility", "volatility_low", "volatility_high"});
  }
  if (forecasts) {
    columns.emplace_back("next_variance");
    for (const double level : options.risk.levels) {
      columns.insert(columns.end(), {"var_" + level_name(level), "es_" + level_name(level)});
    }
  }
  for (const std::string& name : std::span(model.state_names).subspan(1)) {
    columns.insert(columns.end(), {name + "_mean", name + "_sd"});
  }
  const std::size_t event_at = columns.size();
  if (assesses) {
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
    numbers.insert(numbers.end(), {risk->volatility, risk->volatility_low, risk->volatility_high});
    if (!risk->next.tails.empty()) {
      numbers.push_back(risk->next.variance);
    }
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

RiskColumns::RiskColumns(const Binding& model, const Options& options)
    : names_{"y", "log_pred", "pit", "next_variance"},
      levels_(options.risk.levels),
      parameters_(model.size()) {
  for (const Parameter& parameter : model.parameters) {
    names_.push_back(parameter.name + std::string("_mean"));
  }
  for (const double level : levels_) {
    names_.insert(names_.end(), {"var_" + level_name(level), "es_" + level_name(level)});
  }
}

void RiskColumns::read(const StepRows& rows,
                       const std::function<void(const RiskRow&)>& visit) const {
  const std::vector<std::size_t> places = rows.numbers.places_of(names_);
  RiskRow row{.parameters = std::vector<double>(parameters_),
              .next = {0, std::vector<TailRisk>(levels_.size())}};
  for (std::size_t t = 0; t < rows.times.size(); ++t) {
    auto next = [place = places.begin(), numbers = rows.numbers.row(t)]() mutable {
      return numbers[*place++];
    };
    row.time = rows.times[t];
    row.events = rows.events[t];
    for (double* const number : {&row.y, &row.log_pred, &row.pit, &row.next.variance}) {
      *number = next();
    }
    std::ranges::generate(row.parameters, std::ref(next));
    for (std::size_t k = 0; k < levels_.size(); ++k) {
      row.next.tails[k] = {levels_[k], next(), next()};
    }
    visit(row);
  }
}

std::string step_header(const Filter& filter) {
  const auto [names, event_at] = step_columns(filter);
  return StepRows{{names}, event_at}.header();
}

std::string step_row(std::string_view time, std::span<const double> before, const Events& events,
                     std::span<const double> after, int digits) {
  return fmt::format("{},{},{},{}{}{}\n", time,
                     std::isnan(before[0]) ? "" : fmt::to_string(before[0]),
                     csv_cells(before.subspan(1), digits), event_names(events),
                     after.empty() ? "" : ",", csv_cells(after, digits));
}

std::string step_row(const Estimate& estimate, int digits) {
  return step_row(estimate.time, numbers_before_event(estimate), estimate.events,
                  numbers_after_event(estimate), digits);
}

}  // namespace svpf::detail
