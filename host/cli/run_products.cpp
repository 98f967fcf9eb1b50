#include "host/cli/run_products.hpp"

#include <fmt/ranges.h>

#include <algorithm>

#include "host/cli/interrupts.hpp"
#include "host/filter/forecast_origin.hpp"
#include "host/filter/path_simulation.hpp"
#include "host/io/checkpoint/atomic_file.hpp"
#include "host/io/rows/draft_file.hpp"
#include "host/io/rows/steps_csv.hpp"
#include "host/io/rows/stored_rows.hpp"
#include "host/model/data.hpp"
#include "host/report/progress.hpp"
#include "host/report/tables.hpp"

namespace svpf::detail {

RunProducts::RunProducts(const FilterRequest& request, const Filter& filter)
    : request_(request), filter_(filter), report_{.steps = {step_columns(filter).names}} {
  const Binding& model = *model_of(filter);
  if (!request.report.empty() &&
      !((model.forecasts || model.by_draws) && filter.options().risk.each_step)) {
    throw InputError(
        "--report draws the risk at each step, so it needs an SV model or a law of the "
        "observation, and cannot go with "
        "--no-risk");
  }
  if (!model.has_volatility() && (!request.smooth.empty() || request.horizon > 1)) {
    throw InputError("--smooth and --horizon need an SV model, or one whose observation is a law");
  }
  inputs_by_period(model, request.horizon, request.future_inputs);
  if (!request.paths.empty() && model.takes.inputs > 0) {
    throw InputError("--paths needs a model without inputs");
  }
  if (request.horizon < 2 && !(request.term_structure.empty() && request.paths.empty())) {
    throw InputError("--term-structure and --paths need a --horizon of 2 or more");
  }
}

void RunProducts::add(const Estimate& estimate) {
  if (!request_.report.empty()) {
    report_.times.push_back(estimate.time);
    report_.events.push_back(estimate.events);
    report_.steps.add(step_numbers(estimate));
  }
}

void RunProducts::smooth(std::span<const Observation> data) {
  report_.smoothed = smoothed_table(filter_.smooth(data, throw_if_interrupted));
  std::vector<std::string> times;
  for (std::size_t t = 0; t < data.size(); ++t) {
    times.push_back(label(data[t], t));
  }
  replace_file(request_.smooth, report_.smoothed.csv(times));
}

void RunProducts::write_past(std::span<const Observation> data) {
  DraftFile file(request_.smoothed_paths);
  Progress progress(request_.sample);
  past_parts(filter_, data, request_.sample, [&](const Frame& part) {
    throw_if_interrupted();
    const auto number = static_cast<std::size_t>(part.row(0)[0]);
    std::string text = number == 1 ? fmt::format("path,time,{}\n",
                                                 fmt::join(std::span(part.names).subspan(1), ","))
                                   : "";
    for (std::size_t t = 0; t < data.size(); ++t) {
      text +=
          fmt::format("{},{},{}\n", number, label(data[t], t), csv_cells(part.row(t).subspan(1)));
    }
    file.write(text);
    progress.tick();
  });
  file.publish();
}

void RunProducts::write_paths() const {
  DraftFile file(request_.paths);
  Progress progress(request_.sample);
  std::size_t rows = 0;
  future_parts(filter_, request_.horizon, request_.sample, [&](const Frame& part) {
    throw_if_interrupted();
    file.write(part.csv({}, rows == 0));
    progress.reach((rows += part.rows()) / request_.horizon, request_.sample);
  });
  file.publish();
}

void RunProducts::write(const RunSummary& run, bool continued, bool stopped) {
  if (!request_.draws.empty()) {
    replace_file(request_.draws, draws_table(filter_, request_.sample).csv());
  }
  if (!request_.term_structure.empty() && !stopped) {
    replace_file(request_.term_structure, run.term.csv());
  }
  if (!request_.paths.empty() && !stopped) {
    write_paths();
  }
  if (request_.report.empty()) {
    return;
  }
  if (continued) {
    StepRows all = parse_step_rows(read_whole(request_.output));
    report_.times = std::move(all.times);
    report_.events = std::move(all.events);
    report_.steps = std::move(all.numbers);
  }
  report_.title = run.source.title();
  report_.lines = run.lines();
  report_.warnings = run.summary.warnings;
  std::ranges::copy_if(run.parameter_names, std::back_inserter(report_.learned),
                       [&](const std::string& name) { return !run.options.fixed.contains(name); });
  report_.states = run.state_names;
  report_.factors = run.factors;
  report_.band = run.options.risk.band;
  report_.draws = draws_table(filter_, 20'000);
  report_.term = run.term;
  replace_file(request_.report, report_.html());
}

}  // namespace svpf::detail
