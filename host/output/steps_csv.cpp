#include "host/output/steps_csv.hpp"

#include <fmt/format.h>

#include <array>
#include <filesystem>
#include <fstream>

#include "host/filter/loop.hpp"

namespace svpf::detail {
namespace {

std::string header_of(const Filter& filter) {
  std::string header = "time,y,x_mean,x_sd,ess,log_pred";
  for (const std::string& name : filter.parameter_names()) {
    header += fmt::format(",{0}_mean,{0}_sd", name);
  }
  if (Access::loop(filter).forecasts_each_step()) {
    header += ",volatility,volatility_low,volatility_high,next_variance";
    for (const double level : filter.options().risk.levels) {
      header += fmt::format(",var_{0},es_{0}", level_name(level));
    }
  }
  return header + ",event";
}

/// Cuts off any rows after `time`, which a run that died before its checkpoint may have left.
bool rewind_to(const std::string& path, const std::string& header, const std::string& time) {
  std::error_code ignored;
  if (path == "-" || !std::filesystem::is_regular_file(path, ignored)) {
    return false;
  }
  std::ifstream file(path, std::ios::binary);
  std::string line;
  if (!std::getline(file, line) || line != header) {
    return false;
  }
  while (std::getline(file, line) && !file.eof()) {
    if (line.starts_with(time + ",")) {
      std::filesystem::resize_file(path, file.tellg());
      return true;
    }
  }
  return false;
}

}  // namespace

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

StepsCsv::StepsCsv(const std::string& path, const Filter& filter,
                   const std::optional<std::string>& after)
    : header_(header_of(filter)),
      continues_(after && rewind_to(path, header_, *after)),
      file_(path, continues_) {
  if (!continues_) {
    file_.write(header_ + "\n");
  }
}

void StepsCsv::write(const Estimate& estimate) {
  std::string row =
      estimate.time + "," + (estimate.events.missing ? "" : fmt::to_string(estimate.y));
  const auto add = [&](auto... values) { ((row += fmt::format(",{:.9g}", values)), ...); };
  add(estimate.states[0].mean, estimate.states[0].sd, estimate.ess, estimate.log_pred);
  for (const MeanSd& parameter : estimate.parameters) {
    add(parameter.mean, parameter.sd);
  }
  if (const auto& risk = estimate.risk) {
    add(risk->volatility, risk->volatility_low, risk->volatility_high, risk->next.variance);
    for (const TailRisk& tail : risk->next.tails) {
      add(tail.value_at_risk, tail.expected_shortfall);
    }
  }
  file_.write(row + "," + event_names(estimate.events) + "\n");
}

std::string smoothed_csv(std::span<const std::string> times, std::span<const Smoothed> smoothed) {
  std::string rows = "time,x_mean,x_sd,volatility,volatility_low,volatility_high\n";
  for (std::size_t t = 0; t < smoothed.size(); ++t) {
    const auto& [x, volatility, low, high] = smoothed[t];
    rows += fmt::format("{},{:.9g}\n", times[t],
                        fmt::join(std::array{x.mean, x.sd, volatility, low, high}, ","));
  }
  return rows;
}

}  // namespace svpf::detail
