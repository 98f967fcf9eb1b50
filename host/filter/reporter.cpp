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

/// A price that has stood still for so many periods has stopped trading.
constexpr std::uint32_t kStopped = 10;

/// Whether the model's returns have light tails, so that heavy ones are worth a try.
bool lacks_heavy_tails(const Problem& problem) {
  const PlainModel& model = *problem.model->plain;
  return problem.model->has_noise &&
         std::isinf(model.noise(model.decode(problem.space.centre(), false)).nu);
}

}  // namespace

Reporter::Reporter(const Problem& problem, Hardware hardware, State state, std::uint32_t steps)
    : problem_(problem),
      hardware_(hardware),
      state_(std::move(state)),
      ahead_(problem, std::exchange(state_.ahead, {})),
      sample_(problem, std::exchange(state_.sample, {})) {
  const Binding& model = *problem.model;
  const Estimate& last = state_.last;
  state_.breaches.resize(problem.options.risk.levels.size());
  const auto fits = [&](const Estimate& estimate) {
    return std::ssize(estimate.states) == model.states &&
           std::ssize(estimate.parameters) == model.size() &&
           (!estimate.risk ||
            estimate.risk->next.tails.size() == (model.forecasts ? state_.breaches.size() : 0));
  };
  require_sound(calendar().sound(), "its times are out of range");
  require_sound(steps == 0 || (fits(last) && fits(state_.last_moved.value_or(last))),
                "its last estimate does not fit the model");
  require_sound(sample_.empty() != (model.by_draws && problem.assesses_each_step() && steps > 0),
                "its sample for the risk does not fit its steps");
  require_sound(!state_.predictive || (problem.forecasts_each_step() && !model.by_draws &&
                                       std::ssize(state_.predictive->parameters) == model.size()),
                "its expected return does not fit the model");
  require_sound(
      std::ranges::all_of(state_.breaches, [&](const Breaches& b) { return b.pits <= steps; }),
      "its back-test is longer than its history");
}

Reporter::State Reporter::save() const {
  State state = state_;
  state.ahead = ahead_.state();
  state.sample = sample_.state();
  return state;
}

RiskOptions Reporter::risk_options(const Scale& scale) const {
  RiskOptions risk = problem_.options.risk;
  if (risk.periods_per_year == kByDates) {
    risk.periods_per_year = scale.periods_per_year;
  }
  return risk;
}

void Reporter::count(const Dated& observation) {
  state_.observations += datum_of(observation).any() ? 1 : 0;
}

void Reporter::end_warm_up(std::uint64_t traded, std::span<const ScaledObservation> data,
                           double log_evidence) {
  state_.diagnostics.short_warmup = traded < problem_.options.warmup ? traded : 0;
  for (const ScaledObservation& observation : data) {
    log_evidence = observation.datum.any() ? restored(log_evidence, observation) : log_evidence;
  }
  state_.warm_up_evidence = log_evidence;
}

double Reporter::restored(double log_density, const ScaledObservation& observation) const {
  return log_density + problem_.units.log_jacobian(std::popcount(observation.datum.seen)) -
         std::log(observation.scale.now);
}

void Reporter::expect_first(const Moments& start) {
  state_.warm_up_evidence = std::isnan(problem_.space.log_prior_mass()) ? kMissing : 0;
  if (problem_.forecasts_each_step() && !problem_.learns() && !problem_.model->by_draws) {
    state_.predictive = predict(describe(start, 0), start, {});
  }
}

std::size_t Reporter::steps_to_draws(std::uint32_t step) const {
  constexpr std::uint32_t kEvery = AheadForecasts::kStepsASample;
  const bool needs = problem_.model->by_draws ? problem_.assesses_each_step()
                                              : !problem_.options.risk.ahead.empty();
  return !needs ? SIZE_MAX : step == 0 ? 1 : kEvery - step % kEvery;
}

std::size_t Reporter::draws_wanted(std::uint32_t step, bool new_cloud, bool halts) const {
  const bool by_draws = problem_.model->by_draws;
  const std::size_t steps = steps_to_draws(step);
  const bool due = steps == 1 || ((new_cloud || (halts && by_draws)) && steps < SIZE_MAX);
  return !due ? 0 : by_draws ? RiskSample::kDraws : AheadForecasts::kDraws;
}

std::shared_ptr<const ReturnLaw> Reporter::next_law() const {
  if (next_law_ || !problem_.forecasts_each_step()) {
    return next_law_;
  }
  if (!sample_.empty()) {
    return std::make_shared<DrawnLaw>(sample_.next_law());
  }
  return state_.predictive ? ReturnLaw::of(*problem_.model, *state_.predictive) : nullptr;
}

ForecastOrigin Reporter::origin_after(const Estimate& estimate, const Datum<double>& last,
                                      const Scale& scale) const {
  return {problem_.model,
          hardware_,
          {problem_.options.seed, 0, Purpose::forecast},
          estimate.time,
          estimate.states,
          estimate.parameters,
          problem_.units.inverse().scaled(*problem_.model, last),
          scale,
          state_.measures.law(),
          {},
          {},
          state_.lags.estimate()};
}

const Estimate& Reporter::report(const StepOutcome& outcome) {
  const Events& events = outcome.events;
  const Dated& source = outcome.observation.source;
  if (!events.warmup) {
    count(source);
  }
  const Scale& scale = outcome.observation.scale;
  state_.calendar.observe(source, scale);
  state_.record.observe(scale, outcome.time);
  if (scale.repeats == 0) {
    state_.last_moved.reset();
  } else if (!state_.last_moved && !last().states.empty()) {
    state_.last_moved = last();
  }
  Estimate estimate = describe(outcome.moments, source.y);
  estimate.time = outcome.time;
  estimate.events = events;
  estimate.events.stale = scale.stale;
  estimate.events.news = scale.news;
  estimate.events.span = scale.span > 1;
  estimate.bands = bands_of(problem_, outcome.moments, outcome.band_offsets);
  if (!events.missing && !events.warmup) {
    estimate.log_pred = restored(outcome.moments.log_gain, outcome.observation);
  }
  const Datum<double> datum =
      problem_.units.inverse().scaled(*problem_.model, outcome.observation.datum);
  if (problem_.assesses_each_step()) {
    score(estimate, outcome, datum);
  }
  learn_lags(estimate, scale);
  if (problem_.model->by_draws) {
    sample_.note(datum);
  }
  if (problem_.assesses_each_step()) {
    add_risk(estimate, outcome);
  }
  if (problem_.model->measured) {
    add_measure(estimate, scale);
  }
  if (!problem_.options.risk.ahead.empty()) {
    ForecastOrigin origin = origin_after(estimate, outcome.observation.datum, scale);
    origin.scales = outcome.observation.future_scales;
    origin.draws = problem_.model->by_draws ? sample_.resampled(4 * kTile) : outcome.draws;
    ahead_.add(estimate, origin);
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
                                    const Scale& scale) const {
  const double recent = std::isnan(estimate.y) ? last().y : estimate.y;
  PredictiveMoments next{moments.next_state, estimate.parameters,
                         std::isnan(recent) ? 0 : recent / scale.now};
  next.next_state.mean += problem_.units.level;
  return next;
}

Risk Reporter::risk_of(const Moments& moments, const Scale& scale, const ReturnLaw& next) const {
  Cumulants now = moments.state;
  now.mean += problem_.units.level + 2 * std::log(scale.typical);
  Risk risk = assess_volatility(now, risk_options(scale));
  risk.next = forecast_of(next, scale);
  return risk;
}

Risk Reporter::risk_of(const RiskSample& sample, const Scale& scale) const {
  const RiskOptions options = risk_options(scale);
  return sample.volatility(std::sqrt(options.periods_per_year) * scale.typical, options.band);
}

Forecast Reporter::forecast_of(const ReturnLaw& next, const Scale& scale) const {
  Forecast forecast =
      next.forecast(problem_.options.risk.levels, last().risk ? &last().risk->next : nullptr);
  forecast.variance *= square(scale.next);
  for (TailRisk& tail : forecast.tails) {
    tail.value_at_risk *= scale.next;
    tail.expected_shortfall *= scale.next;
  }
  return forecast;
}

/// Checks the return against the forecast that was made of it.
void Reporter::score(Estimate& estimate, const StepOutcome& outcome, const Datum<double>& datum) {
  const bool forecasts = problem_.model->forecasts;
  estimate.breaches.resize(forecasts ? state_.breaches.size() : 0);
  if (estimate.events.missing || estimate.events.warmup) {
    return;
  }
  const std::shared_ptr<const ReturnLaw> law =
      forecasts || sample_.empty() ? next_law()
                                   : std::make_shared<DrawnLaw>(sample_.next_law(datum));
  if (law) {
    const double y = estimate.y / outcome.observation.scale.now;
    estimate.pit = sample_.empty() ? law->pit(y) : law->spread_pit(y, sample_.uniform());
    estimate.residual = law->standardised(y);
    state_.pits.add(*estimate.pit);
  }
  for (std::size_t k = 0; last().risk && k < estimate.breaches.size(); ++k) {
    const TailRisk& forecast = last().risk->next.tails.at(k);
    estimate.breaches[k] = estimate.y < -forecast.value_at_risk ? 1 : 0;
    state_.breaches[k].add(estimate.y / std::sqrt(outcome.observation.scale.span), forecast,
                           estimate.pit);
  }
}

/// Without a risk at each step there are no pits, and the last volatility stands in for them.
void Reporter::learn_lags(const Estimate& estimate, const Scale& scale) {
  const Binding& model = *problem_.model;
  if (!model.returns || estimate.events.missing || estimate.events.warmup) {
    return;
  }
  if (estimate.pit) {
    state_.lags.add(normal_score(std::clamp(*estimate.pit, 1e-10, 1 - 1e-10)));
  } else if (model.has_noise && !model.by_draws && !last().states.empty()) {
    state_.lags.add(scale.applied(estimate.y) * std::exp(-last().states[0].mean / 2));
  }
}

void Reporter::follow_sample(const Estimate& estimate, const StepOutcome& outcome) {
  if (outcome.draws.empty()) {
    sample_.advance();
  } else if (sample_.empty() && estimate.events.warmup) {
    sample_.start(outcome.draws);
  } else {
    sample_.replace(outcome.draws);
  }
  sample_.tilt(estimate.states);
}

/// Gives the volatility, and forecasts the next return.
void Reporter::add_risk(Estimate& estimate, const StepOutcome& outcome) {
  const Scale& scale = outcome.observation.scale;
  next_law_.reset();
  if (!problem_.model->by_draws) {
    state_.predictive = predict(estimate, outcome.moments, scale);
    next_law_ = next_law();
    estimate.risk = risk_of(outcome.moments, scale, *next_law_);
    return;
  }
  follow_sample(estimate, outcome);
  estimate.risk = risk_of(sample_, scale);
  if ((next_law_ = next_law())) {
    estimate.risk->next = forecast_of(*next_law_, scale);
  }
}

void Reporter::add_measure(const Estimate& estimate, const Scale& scale) {
  const Noise noise = mean_noise(*problem_.model, estimate.parameters);
  // At the mean of x. A mean over the cloud would count its spread again in every future path.
  const double unit = std::exp(-estimate.states[0].mean / 2) / kappa_of(noise);
  state_.measures.add((scale.applied(estimate.y) - noise.mean) * unit, scale.measure * unit);
}

void Reporter::diagnose(Estimate& estimate, const StepOutcome& outcome) {
  Diagnostics& found = state_.diagnostics;
  const double n = problem_.options.particles;
  const bool was_collapsed = !last().states.empty() && !outcome.resampled &&
                             !last().events.refresh && collapsed(last().ess, n);
  estimate.events.collapse =
      collapsed(estimate.ess, n) && !was_collapsed && !estimate.events.warmup;
  if (estimate.events.collapse && !estimate.events.refresh) {
    found.collapses.add(estimate.time);
  }
  if (outcome.moments.invalid > 0) {
    found.invalid.add(estimate.time);
  }
  if (outcome.unconverged) {
    found.unconverged.add(estimate.time);
  }
  found.approximation_gap += outcome.approximation_gap;
  found.observe_return(outcome.observation.scale.surprise, estimate.time);
  const Scale& scale = outcome.observation.scale;
  bool absurd = problem_.forecasts_each_step() && RecentSize::of(scale).absurd(estimate.risk->next);
  for (std::size_t k = 0; k < estimate.ahead.size(); ++k) {
    const int periods = problem_.options.risk.ahead[k];
    const auto scales = std::span(outcome.observation.future_scales).first(periods);
    absurd = absurd || RecentSize::over(scale, scales).absurd(estimate.ahead[k], periods);
  }
  if (absurd) {
    found.absurd.add(estimate.time);
  }
}

Summary Reporter::summarise(const std::optional<Moments>& now, const Particles& draws,
                            const Scale& scale) const {
  const bool stopped = state_.last_moved && scale.repeats >= kStopped && !scale.coarse;
  Summary summary{.observations = state_.observations,
                  .log_likelihood = state_.log_likelihood,
                  .resamplings = state_.resamplings,
                  .last = stopped ? *state_.last_moved : last(),
                  .periods_per_year = risk_options(scale).periods_per_year,
                  .checks = state_.pits.test(),
                  .stale = state_.record.stale.count,
                  .ahead_tests = ahead_.tests()};
  if (!std::isnan(state_.warm_up_evidence)) {
    summary.log_evidence = state_.warm_up_evidence + state_.log_likelihood;
  }
  if (now) {
    Moments moments = *now;
    if (stopped) {
      const auto [mean, sd] = summary.last.states[0];
      moments.next_state = moments.state = {mean - problem_.units.level, sd * sd};
    }
    summary.last.risk = risk_of(
        moments, scale, *ReturnLaw::of(*problem_.model, predict(summary.last, moments, scale)));
  }
  if (!draws.empty()) {
    RiskSample sample = sample_;
    sample.replace(draws);
    sample.tilt(last().states);
    summary.last.risk = risk_of(sample, scale);
    if (problem_.model->forecasts) {
      summary.last.risk->next = forecast_of(sample.next_law(), scale);
    }
  }
  if (stopped) {
    advise(summary, {message("The price has not moved for {} periods, as after a delisting. The "
                             "estimates are those of {}.",
                             scale.repeats, summary.last.time)});
  }
  if (const auto& risk = summary.last.risk;
      problem_.model->forecasts && risk && RecentSize::of(scale).absurd(risk->next)) {
    advise(summary, {RecentSize::of(scale).warning("the next return", risk->next)});
  }
  for (std::size_t k = 0; k < state_.breaches.size(); ++k) {
    if (state_.breaches[k].forecasts > 0) {
      summary.backtests.push_back(state_.breaches[k].test(problem_.options.risk.levels[k]));
    }
  }
  return summary;
}

std::vector<Message> Reporter::warnings(const Pace& pace, const Adjustments& adjustments) const {
  const Options& options = problem_.options;
  std::vector<Message> found;
  const auto add = [&](const std::vector<Message>& more) {
    found.insert(found.end(), more.begin(), more.end());
  };
  if (adjustments.dates) {
    add(calendar().gaps(pace));
    add(calendar().doubts(pace, options.risk.periods_per_year == kByDates, options.seasonal));
  }
  if (problem_.model->measured && state_.measures.sums[0] == 0 && !last().states.empty()) {
    found.push_back(message(
        "Model '{}' has had no measure of volatility, and so has learned from the returns alone. "
        "Give a high and a low, or <realized>.",
        problem_.model->name));
  }
  if (adjustments.returns) {
    add(state_.record.warnings());
  }
  const bool refreshes = options.algorithm == Algorithm::automatic && options.refresh;
  const Learning learning = !problem_.learns()             ? Learning::none
                            : !refreshes                   ? Learning::by_jitter
                            : problem_.model->integrable() ? Learning::by_refresh
                                                           : Learning::by_bank;
  add(state_.diagnostics.warnings(learning, lacks_heavy_tails(problem_)));
  return found;
}

}  // namespace svpf::detail
