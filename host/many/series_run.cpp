#include "host/many/series_run.hpp"

#include <algorithm>
#include <cmath>

#include "host/filter/policy.hpp"
#include "host/io/input/doubts.hpp"
#include "host/io/rows/steps_csv.hpp"
#include "host/model/data.hpp"
#include "host/model/parameter_space.hpp"
#include "host/text/message.hpp"
#include "host/text/names.hpp"

namespace svpf::detail {
namespace {

/// Whether every return is zero or, as for a deposit, is the same gain but for the last digits.
bool is_constant(const SeenRows& seen) {
  SeenRows all{seen.options, seen.format, 0, seen.rows};
  all.options.drop_stale = false;
  const Precision precision(seen.rows);
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  double slack = 0;
  std::size_t count = 0;
  all.walk(0, [&](std::size_t t, double y) {
    const double value = seen.rows[t].value;
    low = std::fmin(low, y);
    high = std::fmax(high, y);
    slack = std::fmax(
        slack, seen.format.kind == SeriesKind::prices ? precision.of_return(value, value) : 0);
    count += std::isnan(y) ? 0 : 1;
  });
  return (low == 0 && high == 0) ||
         (count >= 10 && low > 2 * slack && high - low <= 2 * slack + 1e-9 * low);
}

}  // namespace

void check_settings(const Settings& settings) {
  const Model model = settings.the_model();
  settings.check_measure();
  Policy::of(settings.options, *model);
  const ParameterSpace space(*model, settings.options);
}

SeriesRun::SeriesRun(const Member& member, Settings settings, const std::string& store,
                     const Worker& worker, const Filter::Sink& sink)
    : name_(member.name), settings_(std::move(settings)) {
  settings_.run_seed = settings_.options.seed;
  settings_.options.seed = series_seed(settings_.options.seed, member.name);
  settings_.hardware = worker.hardware;
  settings_.choose_events({member.name}, false);
  const auto [names, event_at] = step_columns(*settings_.the_model(), settings_.options);
  fresh_ = {{names}, event_at};
  const std::string stem = store.empty() ? "" : store_stem(store, member.name);
  try {
    run(member, stem, worker, sink);
  } catch (const InputError& error) {
    Message cause = error.message;
    for (Message::Part& part : cause.parts) {
      part = part.option == "resume" ? Message::Part{"'" + stem + ".svpf'"} : part;
    }
    throw InputError(cause);
  }
}

void SeriesRun::run(const Member& member, const std::string& stem, const Worker& worker,
                    const Filter::Sink& sink) {
  session_ =
      std::make_unique<Session>(settings_, stem.empty() ? SessionPaths() : store_paths(stem));
  const SeriesInput input = member.load(session_->format());
  warnings_ = input.warnings;
  const SeenRows& given = input.seen;
  if (!session_->format() && !filter().started() && settings_.the_model()->returns &&
      is_constant(given)) {
    constant_ = given;
    constant_->options.drop_stale = false;
    for (Observation& observation : constant_->observations()) {
      observation.time = label(observation, steps());
      fresh_.add(riskless(observation));
    }
    session_.reset();
    return;
  }
  Settings wanted = settings_;
  wanted.input = given.options;
  session_->begin(wanted, given.format, given.rows, input.left_out);
  const Filter::Sink keep = [&](const Estimate& estimate) {
    fresh_.add(estimate);
    if (sink) {
      sink(estimate);
    }
  };
  session_->filter().watch_refreshes(
      [stop = worker.stop](const RefreshProgress& /*refresh*/) { return stop(); });
  if (!session_->feed(given.rows, keep, worker.stop)) {
    session_->save();
    throw Cancelled();
  }
  session_->finish(keep);
}

Estimate SeriesRun::riskless(const Observation& observation) const {
  const Model model = settings_.the_model();
  const RiskOptions& risk = settings_.options.risk;
  const MeanSd unknown{kMissing, kMissing};
  Estimate estimate{observation.time,
                    observation.y,
                    std::vector(model->states, unknown),
                    std::vector(model->size(), unknown),
                    kMissing,
                    0,
                    {.missing = true, .stale = true}};
  estimate.bands.assign(model->size(), {kMissing, kMissing});
  if (model->by_draws && risk.each_step) {
    estimate.risk.emplace();
  }
  if (model->forecasts && risk.each_step) {
    estimate.breaches.resize(risk.levels.size());
    estimate.risk.emplace();
    for (const double level : risk.levels) {
      estimate.risk->next.tails.push_back({level});
    }
    estimate.ahead.assign(risk.ahead.size(), estimate.risk->next);
  }
  return estimate;
}

std::vector<Message> SeriesRun::doubts() const {
  std::vector<Message> found = warnings_;
  if (!constant()) {
    std::ranges::copy(doubts_about(seen()), std::back_inserter(found));
  }
  for (Message& doubt : found) {  // Another series' return of that date is sound.
    for (Message::Part& part : doubt.parts) {
      part.text = part.option == "skip" ? name_ + "=" + part.text : part.text;
    }
  }
  return found;
}

void SeriesRun::add_doubts(Summary& summary) const {
  const std::vector<Message> earlier = doubts();
  std::erase_if(summary.advice, [&](const Message& later) { return explained_by(earlier, later); });
  summary.advice.insert(summary.advice.begin(), earlier.begin(), earlier.end());
  advise(summary, {});
}

Summary SeriesRun::summary() const {
  Summary summary;
  if (constant()) {
    const std::vector<double> y = fresh_.numbers["y"];
    summary.backend = name_of(settings_.hardware.backend);
    summary.stale = summary.observations =
        std::ranges::count_if(y, [](double each) { return !std::isnan(each); });
    summary.last = riskless({y.back(), fresh_.times.back()});
    summary.last.risk.emplace();
    for (const double level : settings_.options.risk.levels) {
      summary.last.risk->next.tails.push_back({level});
    }
  } else {
    summary = session_->filter().summary();
  }
  add_doubts(summary);
  return summary;
}

StepRows SeriesRun::rows(const std::vector<std::string>& wanted, std::size_t last) const {
  const std::size_t fresh = std::min(last, steps());
  const std::string header = fresh_.header();
  const bool stored = session_ && !session_->stored_rows().empty();
  StepRows all = parse_step_rows(stored ? session_->stored_rows() : header, wanted,
                                 last == SIZE_MAX ? last : last - fresh);
  const std::vector<std::size_t> places = fresh_.numbers.places_of(all.numbers.names);
  for (std::size_t t = steps() - fresh; t < steps(); ++t) {
    for (const std::size_t k : places) {
      all.numbers.numbers.push_back(fresh_.numbers.row(t)[k]);
    }
    all.times.push_back(fresh_.times[t]);
    all.events.push_back(fresh_.events[t]);
  }
  return all;
}

void SeriesRun::for_each_risk(const std::function<void(const RiskRow&)>& visit) const {
  const RiskColumns columns(*settings_.the_model(), settings_.options);
  columns.read(rows(columns.names()), visit);
}

}  // namespace svpf::detail
