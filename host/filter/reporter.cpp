#include "host/filter/reporter.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "host/model/data.hpp"
#include "host/risk/bands.hpp"
#include "host/text/bytes.hpp"
#include "host/text/message.hpp"

namespace svpf::detail {
namespace {

/// Opening bars this many times the size of the others call for the seasons.
constexpr double kLargeOpenings = 2.5;

/// Whether the model's returns have light tails, so that heavy ones are worth a try.
bool lacks_heavy_tails(const Problem& problem) {
  const PlainModel& model = *problem.model->plain;
  return problem.model->has_noise &&
         std::isinf(model.noise(model.decode(problem.space.centre(), false)).nu);
}

std::vector<Message> calendar_warnings(const Problem& problem, const Calendar& calendar) {
  if (!problem.model->volatility || problem.model->takes.inputs > 0) {  // It may know the time.
    return {};
  }
  std::vector<Message> found = calendar.gaps();
  const double ratio = calendar.openings.mean() / calendar.others.mean();
  if (!problem.options.seasonal && calendar.openings.count >= 5 && ratio > kLargeOpenings) {
    found.push_back(message(
        "The return that opens a session is {:.1f} times the size of the others, so its risk is "
        "underrated and theirs overrated. Give <seasonal> to allow for the time of day.",
        ratio));
  }
  if (problem.options.seasonal && !calendar.intraday()) {
    found.push_back(
        message("<seasonal> allows for the time of day, but no day has several returns."));
  }
  return found;
}

}  // namespace

Reporter::Reporter(const Problem& problem, State state, std::uint32_t steps)
    : problem_(problem), state_(std::move(state)) {
  const Binding& model = *problem.model;
  const Estimate& last = state_.last;
  state_.breaches.resize(problem.options.risk.levels.size());
  require_sound(
      calendar().periods_per_year > 0 &&
          std::ranges::all_of(calendar().first_times,
                              [](auto time) { return time > -kLatest && time < kLatest; }),
      "its times are out of range");
  require_sound(steps == 0 || (std::ssize(last.states) == model.states &&
                               std::ssize(last.parameters) == model.size()),
                "its last estimate does not fit the model");
  require_sound(!state_.predictive || (problem.forecasts_each_step() &&
                                       std::ssize(state_.predictive->parameters) == model.size()),
                "its expected return does not fit the model");
  require_sound(
      std::ranges::all_of(state_.breaches, [&](const Breaches& b) { return b.pits <= steps; }),
      "its back-test is longer than its history");
  require_sound(!last.risk || last.risk->next.tails.size() == state_.breaches.size(),
                "its last forecast does not fit the levels");
}

RiskOptions Reporter::risk_options() const {
  RiskOptions risk = problem_.options.risk;
  if (risk.periods_per_year == kByDates) {
    risk.periods_per_year = calendar().periods_per_year;
  }
  return risk;
}

void Reporter::count(const Dated& observation) {
  state_.calendar.see(observation);
  state_.observations += datum_of(observation).any() ? 1 : 0;
}

void Reporter::end_warm_up(std::span<const std::string> extremes) {
  state_.diagnostics.short_warmup = observations() < problem_.options.warmup ? observations() : 0;
  for (const std::string& time : extremes) {
    state_.diagnostics.shocks.add(time);
  }
}

void Reporter::expect_first(const Moments& start) {
  if (problem_.forecasts_each_step() && !problem_.learns()) {
    state_.predictive = predict(describe(start, 0), start, {});
  }
}

const Estimate& Reporter::report(const StepOutcome& outcome) {
  const Events& events = outcome.events;
  if (!events.warmup) {
    count(outcome.observation);
  }
  Estimate estimate = describe(outcome.moments, outcome.observation.y);
  estimate.time = outcome.time;
  estimate.events = events;
  estimate.bands = bands_of(problem_, outcome.moments, outcome.band_offsets);
  if (!events.missing && !events.warmup) {
    estimate.log_pred =
        outcome.moments.log_gain +
        problem_.units.log_jacobian(std::popcount(datum_of(outcome.observation).seen)) -
        std::log(outcome.season.now);
  }
  if (problem_.forecasts_each_step()) {
    add_risk(estimate, outcome);
  }
  diagnose(estimate, outcome);
  state_.log_likelihood += estimate.log_pred;
  state_.resamplings += events.resample ? 1 : 0;
  return state_.last = std::move(estimate);
}

Estimate Reporter::describe(const Moments& moments, double y) const {
  const Binding& model = *problem_.model;
  const Units& units = problem_.units;
  Estimate estimate{.y = y, .ess = moments.ess};
  for (int k = 0; k < model.states; ++k) {
    estimate.states.push_back(units.restored(model.state_units[k], moments.quantities[k]));
  }
  for (int k = 0; k < model.size(); ++k) {
    const Parameter& parameter = model.parameters[k];
    estimate.parameters.push_back(
        problem_.space.is_free(k)
            ? units.restored(parameter.unit, moments.quantities[model.states + k])
            : MeanSd{problem_.options.fixed.at(parameter.name), 0});
  }
  return estimate;
}

PredictiveMoments Reporter::predict(const Estimate& estimate, const Moments& moments,
                                    const Season& season) const {
  const double recent = std::isnan(estimate.y) ? last().y : estimate.y;
  PredictiveMoments next{moments.next_state, estimate.parameters,
                         std::isnan(recent) ? 0 : recent / season.now};
  next.next_state.mean += problem_.units.level;
  return next;
}

Risk Reporter::risk_of(const Moments& moments, const Season& season, const ReturnLaw& next) const {
  Cumulants now = moments.state;
  now.mean += problem_.units.level + 2 * std::log(season.typical);
  Risk risk = assess_volatility(now, risk_options());
  risk.next =
      next.forecast(problem_.options.risk.levels, last().risk ? &last().risk->next : nullptr);
  risk.next.variance *= square(season.next);
  for (TailRisk& tail : risk.next.tails) {
    tail.value_at_risk *= season.next;
    tail.expected_shortfall *= season.next;
  }
  return risk;
}

/// Checks the return against the forecast that was made of it, and then forecasts the next.
void Reporter::add_risk(Estimate& estimate, const StepOutcome& outcome) {
  const bool scored = !estimate.events.missing && !estimate.events.warmup;
  if (scored && state_.predictive) {
    if (!next_law_) {
      next_law_ = ReturnLaw::of(*problem_.model, *state_.predictive);
    }
    estimate.pit = next_law_->pit(estimate.y / outcome.season.now);
    estimate.residual = next_law_->standardised(estimate.y / outcome.season.now);
    state_.pits.add(*estimate.pit);
  }
  for (std::size_t k = 0; scored && last().risk && k < state_.breaches.size(); ++k) {
    state_.breaches[k].add(estimate.y, last().risk->next.tails.at(k), estimate.pit);
  }
  state_.predictive = predict(estimate, outcome.moments, outcome.season);
  next_law_ = ReturnLaw::of(*problem_.model, *state_.predictive);
  estimate.risk = risk_of(outcome.moments, outcome.season, *next_law_);
}

void Reporter::diagnose(Estimate& estimate, const StepOutcome& outcome) {
  Diagnostics& found = state_.diagnostics;
  const double n = problem_.options.particles;
  const bool was_collapsed = !last().states.empty() && !outcome.resampled &&
                             !last().events.refresh && collapsed(last().ess, n);
  estimate.events.collapse =
      collapsed(estimate.ess, n) && !was_collapsed && !estimate.events.warmup;
  if (estimate.events.collapse) {
    (estimate.events.refresh ? found.shocks : found.collapses).add(estimate.time);
  }
  if (outcome.moments.invalid > 0) {
    found.invalid.add(estimate.time);
  }
  if (outcome.unconverged) {
    found.unconverged.add(estimate.time);
  }
  found.approximation_gap += outcome.approximation_gap;
  if (problem_.model->volatility && !estimate.events.missing) {
    found.see_return(estimate.y, estimate.time);
  }
}

Summary Reporter::summarise(const std::optional<Moments>& now, const Season& season) const {
  Summary summary{.observations = state_.observations,
                  .log_likelihood = state_.log_likelihood,
                  .resamplings = state_.resamplings,
                  .last = last(),
                  .periods_per_year = risk_options().periods_per_year,
                  .checks = state_.pits.test()};
  if (now) {
    summary.last.risk =
        risk_of(*now, season, *ReturnLaw::of(*problem_.model, predict(last(), *now, season)));
  }
  for (std::size_t k = 0; k < state_.breaches.size(); ++k) {
    if (state_.breaches[k].forecasts > 0) {
      summary.backtests.push_back(state_.breaches[k].test(problem_.options.risk.levels[k]));
    }
  }
  advise(summary, calendar_warnings(problem_, calendar()));
  advise(summary, state_.diagnostics.warnings(observations(), problem_.learns(),
                                              lacks_heavy_tails(problem_)));
  return summary;
}

}  // namespace svpf::detail
