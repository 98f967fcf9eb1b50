#include "host/filter/estimates.hpp"

#include <cmath>

#include "host/filter/bands.hpp"
#include "host/text/message.hpp"
#include "host/text/names.hpp"

namespace svpf::detail {
namespace {

/// After so many resamplings, the jitter has replaced most of what a cloud knew of its parameters.
constexpr std::uint64_t kForgetful = 100;

/// Opening bars this many times the size of the others call for the seasons.
constexpr double kLargeOpenings = 2.5;

void stretch(Forecast& forecast, double scale) {
  forecast.variance *= square(scale);
  for (TailRisk& tail : forecast.tails) {
    tail.value_at_risk *= scale;
    tail.expected_shortfall *= scale;
  }
}

/// Whether the model's returns have light tails, so that heavy ones are worth a try.
bool lacks_heavy_tails(const Engine& engine) {
  const PlainModel& model = *engine.model->plain;
  return engine.model->has_noise &&
         std::isinf(model.noise(model.decode(engine.space.centre(), false)).nu);
}

std::vector<Message> calendar_warnings(const Engine& engine) {
  const Calendar& calendar = engine.state.calendar;
  if (!engine.model->volatility || engine.model->takes.inputs > 0) {  // It may know the time.
    return {};
  }
  std::vector<Message> found = calendar.gaps();
  const double ratio = calendar.openings.mean() / calendar.others.mean();
  if (!engine.options.seasonal && calendar.openings.count >= 5 && ratio > kLargeOpenings) {
    found.push_back(message(
        "The return that opens a session is {:.1f} times the size of the others, so its risk is "
        "underrated and theirs overrated. Give <seasonal> to allow for the time of day.",
        ratio));
  }
  if (engine.options.seasonal && !calendar.intraday()) {
    found.push_back(
        message("<seasonal> allows for the time of day, but no day has several returns."));
  }
  return found;
}

Prospect prospect_after(const Engine& engine, const Estimate& estimate, const Moments& moments,
                        const Season& season) {
  const double recent = std::isnan(estimate.y) ? engine.state.last.y : estimate.y;
  Prospect prospect{moments.next_state, estimate.parameters,
                    std::isnan(recent) ? 0 : recent / season.now};
  prospect.next_state.mean += engine.state.units.level;
  return prospect;
}

Risk risk_of(const Engine& engine, const Moments& moments, const Season& season,
             const ReturnLaw& next) {
  Cumulants now = moments.state;
  now.mean += engine.state.units.level + 2 * std::log(season.typical);
  Risk risk = assess_volatility(now, engine.risk());
  risk.next = next.forecast(engine.options.risk.levels);
  stretch(risk.next, season.next);
  return risk;
}

}  // namespace

Estimate describe(const Engine& engine, const Moments& moments, double y,
                  std::span<const CredibleInterval> reaches) {
  const Binding& model = *engine.model;
  const Units& units = engine.state.units;
  Estimate estimate{.y = y, .ess = moments.ess};
  for (int k = 0; k < model.states; ++k) {
    estimate.states.push_back(units.restored(model.state_units[k], moments.quantities[k]));
  }
  for (int k = 0; k < model.size(); ++k) {
    const Parameter& parameter = model.parameters[k];
    estimate.parameters.push_back(
        engine.space.is_free(k)
            ? units.restored(parameter.unit, moments.quantities[model.states + k])
            : MeanSd{engine.options.fixed.at(parameter.name), 0});
  }
  estimate.bands = bands_of(engine, moments, reaches);
  return estimate;
}

void add_risk(Engine& engine, Estimate& estimate, const Moments& moments, const Season& season) {
  const std::optional<Prospect>& expected = engine.state.prospect;
  if (expected && !estimate.events.missing && !estimate.events.warmup) {
    if (!engine.next_law) {
      engine.expect(*expected);
    }
    estimate.pit = engine.next_law->pit(estimate.y / season.now);
    estimate.residual = engine.next_law->standardised(estimate.y / season.now);
  }
  engine.expect(prospect_after(engine, estimate, moments, season));
  estimate.risk = risk_of(engine, moments, season, *engine.next_law);
}

void expect_first(Engine& engine, const Moments& start) {
  engine.state.prospect = prospect_after(engine, describe(engine, start, 0, {}), start, {});
}

void record(Engine& engine, const Estimate& estimate, const Filter::Sink& sink) {
  FilterState& state = engine.state;
  const bool scored = !estimate.events.missing && !estimate.events.warmup;
  state.observations += scored ? 1 : 0;  // The warm-up counts its own as they arrive.
  state.log_likelihood += estimate.log_pred;
  state.resamplings += estimate.events.resample ? 1 : 0;
  if (engine.model->volatility && !estimate.events.missing) {
    state.diagnostics.see_return(estimate.y, estimate.time);
  }
  if (scored && state.last.risk) {
    for (std::size_t k = 0; k < state.breaches.size(); ++k) {
      state.breaches[k].add(estimate.y, state.last.risk->next.tails.at(k), estimate.pit);
    }
  }
  if (estimate.pit) {
    state.pits.add(*estimate.pit);
  }
  state.last = estimate;
  if (sink) {
    sink(estimate);
  }
}

Summary summarise(const Engine& engine) {
  engine.require_estimates();
  const FilterState& state = engine.state;
  Summary summary{.backend = name_of(engine.placement.hardware.backend),
                  .device = engine.device,
                  .observations = state.observations,
                  .log_likelihood = state.log_likelihood,
                  .resamplings = state.resamplings,
                  .refreshes = state.refreshes,
                  .last = state.last};
  if (engine.model->forecasts && !summary.last.risk) {
    const Control control = engine.cloud->control();  // Looking must not change the later steps.
    const Moments moments = engine.cloud->measure(state.cursor.previous);
    engine.cloud->restore(control);
    const Season& season = state.cursor.seasons.season;
    const Prospect prospect = prospect_after(engine, state.last, moments, season);
    summary.last.risk = risk_of(engine, moments, season, *ReturnLaw::of(*engine.model, prospect));
  }
  for (std::size_t k = 0; k < state.breaches.size(); ++k) {
    if (state.breaches[k].forecasts > 0) {
      summary.backtests.push_back(state.breaches[k].test(engine.options.risk.levels[k]));
    }
  }
  if (state.refreshes > 0 && !std::isnan(state.score_variance)) {
    summary.log_likelihood_se = std::sqrt(state.score_variance);
  }
  summary.checks = state.pits.test();
  summary.periods_per_year = engine.risk().periods_per_year;
  advise(summary, calendar_warnings(engine));
  advise(summary, state.diagnostics.warnings(state.observations, engine.learns(),
                                             lacks_heavy_tails(engine)));
  if (engine.learns() && !engine.likelihoods && state.resamplings > kForgetful) {
    advise(summary,
           {message("Without the refresh, model '{}' learns by the jitter alone, which has "
                    "moved the parameters after each of {} resamplings. They and the "
                    "log-likelihood may have drifted; compare with another <seed>.",
                    engine.model->name, state.resamplings)});
  }
  if (state.units.level != 0 && !engine.model->scales) {
    advise(summary, {message("This filter was stored with its returns rescaled, and goes on so. "
                             "That is right only if "
                             "the units of y change nothing in model '{}' but x and its level. If "
                             "they change more, as "
                             "with a mean, filter the data afresh.",
                             engine.model->name)});
  }
  advise(summary, engine.placement.warnings);
  return summary;
}

}  // namespace svpf::detail
