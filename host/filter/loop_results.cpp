// From the back end's moments to what users see, in their own units.
#include <algorithm>
#include <cmath>

#include "host/backend/weights.hpp"
#include "host/filter/loop.hpp"
#include "host/filter/names.hpp"
#include "host/risk/paths.hpp"
#include "host/risk/risk.hpp"

namespace svpf::detail {

std::string Loop::label(const Observation& observation, std::size_t index) {
  return observation.time.empty() ? std::to_string(index + 1) : observation.time;
}

void Loop::require_intact() const {
  if (!intact_) {
    throw FilterError("this filter stopped at an earlier error; start a new one");
  }
}

void Loop::require_estimates() const {
  require_intact();
  if (!started()) {
    throw InputError("there is no estimate yet: give more observations, or call finish");
  }
}

Estimate Loop::describe(const Moments& moments, bool with_risk) const {
  Estimate estimate;
  estimate.ess = moments.ess;
  estimate.states.assign(moments.quantities.begin(), moments.quantities.begin() + model_->states);
  estimate.states[0].mean += state_.level;
  for (int k = 0; k < model_->size(); ++k) {
    const MeanSd learned = moments.quantities[model_->states + k];
    estimate.parameters.push_back(
        space_.is_free(k) ? MeanSd{learned.mean + (k == 0 ? state_.level : 0), learned.sd}
                          : MeanSd{options_.fixed.at(model_->parameters[k].name), 0});
  }
  if (with_risk) {
    Cumulants now = moments.state;
    Cumulants next = moments.next_state;
    now.mean += state_.level;
    next.mean += state_.level;
    const int nu = degrees_of_freedom_at(*model_);
    estimate.risk = assess_risk(
        now, next, nu >= 0 ? std::optional(estimate.parameters[nu]) : std::nullopt, options_.risk);
  }
  return estimate;
}

void Loop::record(const Estimate& estimate, const Filter::Sink& sink) {
  const bool scored = !estimate.events.missing && !estimate.events.warmup;
  state_.observations += scored ? 1 : 0;  // The warm-up counts its own as they arrive.
  state_.log_likelihood += estimate.log_pred;
  state_.resamplings += estimate.events.resample ? 1 : 0;
  if (model_->volatility && !estimate.events.missing) {
    state_.diagnostics.see_return(estimate.y, estimate.time);
  }
  if (scored && state_.last.risk) {
    for (std::size_t k = 0; k < state_.breaches.size(); ++k) {
      state_.breaches[k].add(estimate.y < -state_.last.risk->next.tails.at(k).value_at_risk);
    }
  }
  state_.last = estimate;
  if (sink) {
    sink(estimate);
  }
}

Summary Loop::summary() const {
  require_estimates();
  Summary summary{.backend = name_of(backend_->kind()),
                  .device = backend_->device(),
                  .observations = state_.observations,
                  .log_likelihood = state_.log_likelihood,
                  .resamplings = state_.resamplings,
                  .refreshes = state_.refreshes,
                  .last = state_.last,
                  .warnings = state_.diagnostics.warnings(state_.observations, learns())};
  if (model_->volatility && !summary.last.risk) {
    const Control control = backend_->control();  // Looking must not change the later steps.
    summary.last.risk = describe(backend_->measure(state_.cursor.previous), true).risk;
    backend_->restore(control);
  }
  for (std::size_t k = 0; k < state_.breaches.size(); ++k) {
    if (state_.breaches[k].forecasts > 0) {
      summary.backtests.push_back(state_.breaches[k].test(options_.risk.levels[k]));
    }
  }
  summary.warnings.insert(summary.warnings.end(), placement_.warnings.begin(),
                          placement_.warnings.end());
  return summary;
}

std::vector<std::vector<double>> Loop::draw(std::size_t count) const {
  require_estimates();
  const int columns = backend_->columns() - 1;
  const std::vector<std::uint32_t> picked =
      systematic(normalised(backend_->read(columns)), count, 0.5);
  std::vector<std::vector<double>> draws(count,
                                         std::vector<double>(model_->states + model_->size()));
  for (int k = 0; k < columns; ++k) {
    const std::vector<double> column = backend_->read(k);
    for (std::size_t i = 0; i < count; ++i) {
      draws[i][k] = column[picked[i]];
    }
  }
  for (std::vector<double>& particle : draws) {
    const auto parameters = particle.begin() + model_->states;
    Theta<double> theta = space_.centre();
    std::copy_n(parameters, columns - model_->states, theta.begin());
    Values<double> p = model_->plain->decode(theta, options_.jitter_intercept);
    p.value[0] += state_.level;
    particle[0] += state_.level;
    std::copy(p.value.begin(), p.value.begin() + model_->size(), parameters);
  }
  return draws;
}

Forecast Loop::forecast(int periods) const {
  if (!model_->volatility || periods < 1 || periods > 1000) {
    throw InputError("a forecast needs a volatility model, and a --horizon from 1 to 1000");
  }
  constexpr std::size_t kStarts = 20'000;
  constexpr int kPathsEach = 20;
  PathSimulator simulator(*model_, {options_.seed, state_.cursor.index, Purpose::forecast});
  const Observed<double> last{state_.last.y, !state_.last.events.missing};
  std::vector<double> sums;
  for (const std::vector<double>& particle : draw(kStarts)) {
    for (int repeat = 0; repeat < kPathsEach; ++repeat) {
      Path path{particle[0], last, values_of(std::span(particle).subspan(1))};
      double& sum = sums.emplace_back();
      for (int period = 0; period < periods; ++period) {
        sum += simulator.step(path);
      }
    }
  }
  Forecast forecast = empirical_forecast(sums, options_.risk.levels);
  if (!std::isfinite(forecast.variance)) {
    throw FilterError("the simulated volatility overflowed; shorten --horizon");
  }
  return forecast;
}

}  // namespace svpf::detail
