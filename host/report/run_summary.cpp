#include "host/report/run_summary.hpp"

#include <algorithm>

#include "host/filter/diagnostics.hpp"
#include "host/filter/forecast_origin.hpp"
#include "host/filter/path_simulation.hpp"
#include "host/many/series_run.hpp"
#include "host/report/tables.hpp"
#include "host/text/message.hpp"

namespace svpf::detail {

RunSummary RunSummary::of(const Filter& filter, int horizon, Source source,
                          const std::function<void()>& poll,
                          std::span<const double> future_inputs) {
  const std::vector<std::vector<double>> coming =
      inputs_by_period(*model_of(filter), horizon, future_inputs);
  std::vector<Horizon> term = !coming.empty() ? term_given(filter, coming, poll)
                              : horizon > 1   ? filter.term_structure(horizon, poll)
                                              : std::vector<Horizon>();
  RunSummary run{.source = std::move(source),
                 .model = filter.model_name(),
                 .parameter_names = filter.parameter_names(),
                 .state_names = model_of(filter)->state_names,
                 .options = filter.options(),
                 .summary = filter.summary(),
                 .horizon = horizon,
                 .horizon_forecast = term.empty() ? std::nullopt : std::optional(term.back().sum),
                 .intervals = filter.intervals(filter.options().risk.band)};
  if (auto& risk = run.summary.last.risk; risk && risk->next.tails.empty() && !term.empty()) {
    risk->next = term.front().sum;
  } else if (risk && horizon > 1) {  // The filter's own figures have no error of simulation.
    term.front().sum.tails = risk->next.tails;
  }
  run.term = term_table(term);
  run.factors = !model_of(filter)->has_law;
  const ForecastOrigin origin = forecast_origin(filter, 0, horizon);
  run.source.ended |= run.summary.last.time != origin.time;
  if (const auto& sum = run.horizon_forecast) {
    const RecentSize recent = RecentSize::over(origin.scale, origin.scales);
    std::vector<Message> found =
        doubts_about_sum(filter, run.source, sum->tails.at(0).value_at_risk);
    if (recent.absurd(*sum, horizon)) {
      found = {recent.warning(fmt::format("the next {} returns", horizon), *sum)};
    }
    run.summary.advice.insert(run.summary.advice.begin(), found.begin(), found.end());
    advise(run.summary, {});
  }
  const std::vector<int>& ahead = run.options.risk.ahead;
  if (const auto notice =
          origin.lead_lag.notice(std::max(horizon, ahead.empty() ? 1 : ahead.back()))) {
    advise(run.summary, {*notice});
  }
  return run;
}

RunSummary RunSummary::of(SeriesRun& series, int horizon, const std::function<void()>& poll) {
  const Source source = Source::of("", series.seen());
  if (!series.constant()) {
    RunSummary run = of(series.filter(), horizon, source, poll);
    series.add_doubts(run.summary);
    run.steps = series.steps();
    run.seconds = series.seconds();
    return run;
  }
  const Model model = series.settings().the_model();
  RunSummary run{source,           model->name, {}, model->state_names, series.settings().options,
                 series.summary(), horizon};
  for (const Parameter& parameter : model->parameters) {
    run.parameter_names.emplace_back(parameter.name);
  }
  run.intervals.assign(model->states + model->size(), {kMissing, kMissing});
  if (const auto& risk = run.summary.last.risk; risk && horizon > 1) {
    run.horizon_forecast = risk->next;
    run.term = term_table(std::vector<Horizon>(horizon, {.sum = risk->next}));
  }
  return run;
}

}  // namespace svpf::detail
