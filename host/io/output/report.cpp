#include "host/io/output/report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "host/io/output/page.hpp"
#include "host/io/output/steps_csv.hpp"

namespace svpf::detail {

void Report::Banded::add(double centre, double below, double above) {
  middle.push_back(centre);
  low.push_back(below);
  high.push_back(above);
}

void Report::add(const Estimate& estimate) {
  const Events& events = estimate.events;
  const auto only_if = [](bool shown, double value) { return shown ? value : kMissing; };
  times_.push_back(estimate.time);
  returns_.push_back(estimate.y);
  limits_.push_back(only_if(!events.warmup, next_limit_));
  breaches_.push_back(only_if(estimate.y < limits_.back(), estimate.y));
  ess_.push_back(only_if(!events.warmup, estimate.ess));
  resamplings_.push_back(only_if(events.resample, estimate.ess));
  refreshes_.push_back(only_if(events.refresh, estimate.ess));
  collapses_.push_back(only_if(events.collapse, estimate.ess));
  if (const auto& risk = estimate.risk) {
    volatility_.add(risk->volatility, risk->volatility_low, risk->volatility_high);
    next_limit_ = -risk->next.tails.front().value_at_risk;
  }
  if (estimate.states.size() == 2) {
    slow_.push_back(estimate.states[0].mean - estimate.states[1].mean);
    fast_.add(estimate.states[1].mean, estimate.states[1].mean - estimate.states[1].sd,
              estimate.states[1].mean + estimate.states[1].sd);
  }
  parameters_.resize(estimate.parameters.size());
  for (std::size_t k = 0; k < parameters_.size(); ++k) {
    const double mean = only_if(!events.warmup, estimate.parameters[k].mean);
    parameters_[k].add(mean, mean - estimate.parameters[k].sd, mean + estimate.parameters[k].sd);
  }
}

void Report::add_smoothed(std::span<const Smoothed> smoothed) {
  for (const Smoothed& step : smoothed.last(times_.size())) {
    smoothed_.add(step.volatility, step.volatility_low, step.volatility_high);
  }
}

std::string Report::parameter_charts(const RunSummary& run,
                                     const std::vector<std::vector<double>>& cloud) const {
  std::string html;
  for (std::size_t k = 0; k < parameters_.size(); ++k) {
    const std::string& name = run.parameter_names[k];
    if (run.options.fixed.contains(name)) {
      continue;
    }
    Chart::Values sample;
    for (const std::vector<double>& particle : cloud) {
      sample.push_back(particle[run.state_names.size() + k]);
    }
    html += Chart::over(name, times_, 650, 150)
                .line(parameters_[k].middle, kBlue, "mean")
                .band(parameters_[k].low, parameters_[k].high, kBlue, "one sd")
                .html() +
            Chart::histogram(name + " at the end", std::move(sample), 300, 150).html();
  }
  return html;
}

std::string Report::html(const RunSummary& run,
                         const std::vector<std::vector<double>>& cloud) const {
  std::vector<std::vector<std::string>> rows;
  for (const auto& [label, value] : run.lines()) {
    rows.push_back({label, value});
  }
  std::string body = html_table(rows);
  for (const std::string& warning : run.summary.warnings) {
    body += fmt::format("<p class=\"warning\">{}</p>\n", escape(warning));
  }
  const RiskOptions& risk = run.options.risk;
  body += "<div class=\"charts\">\n";
  body += Chart::over("Returns", times_)
              .line(returns_, kGrey, "return")
              .line(limits_, kBlue, level_name(risk.levels.front()) + "% value at risk")
              .dots(breaches_, kRed, "breach")
              .html();
  body += Chart::over("Annualised volatility", times_)
              .include(0)
              .line(volatility_.middle, kBlue, "filtered")
              .band(volatility_.low, volatility_.high, kBlue, level_name(risk.band) + "% band")
              .html();
  if (!smoothed_.middle.empty()) {
    body += Chart::over("Annualised volatility, given all the data", times_)
                .include(0)
                .line(smoothed_.middle, kGreen, "smoothed")
                .band(smoothed_.low, smoothed_.high, kGreen, level_name(risk.band) + "% band")
                .html();
  }
  if (!slow_.empty()) {
    body += Chart::over("Slow factor of the log-variance, with its level", times_, 960, 150)
                .line(slow_, kBlue, "mean")
                .html();
    body += Chart::over("Fast factor of the log-variance", times_, 960, 150)
                .line(fast_.middle, kBlue, "mean")
                .band(fast_.low, fast_.high, kBlue, "one sd")
                .html();
  }
  body += parameter_charts(run, cloud);
  body += Chart::over("Effective sample size", times_, 960, 150)
              .include(0)
              .line(ess_, kGrey)
              .dots(resamplings_, kSky, "resample")
              .dots(refreshes_, kGreen, "refresh")
              .dots(collapses_, kRed, "collapse")
              .html();
  const std::string file = std::filesystem::path(run.source.file).filename().string();
  return html_page(
      fmt::format("{} in {}", run.source.column, file == "-" ? "standard input" : file),
      body + "</div>\n");
}

}  // namespace svpf::detail
