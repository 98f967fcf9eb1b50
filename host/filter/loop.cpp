#include "host/filter/loop.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/backend/weights.hpp"

namespace svpf::detail {
namespace {

/// A step that leaves this share of the particles is a shock to the quadrature filters too.
constexpr double kShock = 0.1;

/// Whether so few particles are left that the user must be told.
bool collapsed(double ess, double particles) {
  return ess < std::max(0.001 * particles, std::min(0.02 * particles, 50.0));
}

bool is_finite(const Moments& moments) {
  return std::isfinite(moments.log_gain) &&
         std::all_of(moments.quantities.begin(), moments.quantities.end(),
                     [](const MeanSd& q) { return std::isfinite(q.mean + q.sd); });
}

void check_observations(std::span<const Observation> observations) {
  for (const Observation& observation : observations) {
    if (std::isinf(observation.y)) {
      throw InputError(fmt::format("observation {} is infinite; correct it, or mark it missing",
                                   observation.time.empty()
                                       ? std::to_string(&observation - observations.data() + 1)
                                       : observation.time));
    }
  }
}

}  // namespace

std::size_t Loop::update(std::span<const Observation> observations, const Filter::Sink& sink,
                         const std::function<bool()>& stop) {
  require_intact();
  check_observations(observations);
  std::size_t taken = 0;
  while (taken < observations.size() && !(stop && stop())) {
    intact_ = false;
    if (state_.has_cloud) {
      taken += take_steps(observations.subspan(taken), sink);
    } else if (learns() && model_->gridded) {
      warm_up(observations[taken++], sink);
    } else {
      start_from_prior();
    }
    intact_ = true;
  }
  return taken;
}

/// Queues steps on the guess that none will need the host, and takes those that did run.
std::size_t Loop::take_steps(std::span<const Observation> observations, const Filter::Sink& sink) {
  Cursor ahead = state_.cursor;
  for (const Observation& next : observations.first(std::min(observations.size(), batch_size()))) {
    const bool surveyed = ahead.surveyed;
    queue(plan(next, ahead), surveyed);
  }
  const std::vector<Moments> done = backend_->collect();
  for (std::size_t i = 0; i < done.size(); ++i) {
    record(conclude(observations[i], done[i]), sink);
  }
  return done.size();
}

/// One step of any algorithm.
void Loop::queue(const Step& step, bool surveyed) {
  if (step.jitter && !surveyed) {
    backend_->survey();
  }
  if (step.auxiliary) {
    backend_->look_ahead(step);
  }
  if (step.resample) {
    backend_->select(step);
  }
  backend_->advance(step);
}

std::size_t Loop::batch_size() const {
  // A high threshold halts the queue every few steps, so a long one would be wasted.
  const bool halts_often = policy_.threshold > 0.75 && policy_.threshold < 1;
  const std::size_t size = std::min(backend_->queue_length(), halts_often ? 4 : INT32_MAX);
  return policy_.refreshes ? std::min<std::size_t>(size, state_.next_refresh - state_.cursor.index)
                           : size;
}

/// The policy's choices for one observation. Moves the cursor past it.
Step Loop::plan(const Observation& observation, Cursor& cursor) const {
  Step step{.index = cursor.index,
            .now = scaled(observation.y, cursor.tick),
            .previous = cursor.previous};
  step.guided = policy_.guided && step.now.seen;
  step.auxiliary = policy_.auxiliary && step.now.seen;
  step.resample = step.auxiliary || cursor.resample_due;
  step.jitter = learns() && (policy_.always_jitters || step.resample || cursor.jitter_due);
  step.outlook = forecasts_each_step();
  step.offset = Stream{options_.seed, step.index, Purpose::resample}.block(0, 1)[0];
  // In float32, so that the device and the host draw the line at the same place.
  step.halt_below = static_cast<float>(
      options_.particles *
      std::max(policy_.threshold < 1 ? policy_.threshold : 0, policy_.refreshes ? kCollapse : 0));
  cursor = {.index = step.index + 1,
            .previous = step.now,
            .tick = cursor.tick,
            .resample_due = policy_.threshold >= 1 && step.now.seen,
            .surveyed = step.jitter};
  return step;
}

/// The observation in the filter's units.
Observed<double> Loop::scaled(double y, double& tick) const {
  if (std::isnan(y)) {
    return {0, false};
  }
  if (y != 0) {
    tick = tick > 0 ? std::min(tick, std::abs(y)) : std::abs(y);
  } else if (model_->volatility && learns()) {
    y = rounded_zero(tick);
  }
  return {y * std::exp(-state_.level / 2), true};
}

/// Acts on what a step found: an error, a refresh or resampling.
Estimate Loop::conclude(const Observation& observation, Moments moments) {
  Cursor& cursor = state_.cursor;
  const std::string time = label(observation, cursor.index);
  if (!is_finite(moments)) {
    throw FilterError(fmt::format(
        "no particle can explain observation {} (y = {:g}); check that value, its units and the "
        "parameters",
        time, observation.y));
  }
  const Step step = plan(observation, cursor);
  const double n = options_.particles;
  const auto below = [&](double share) { return moments.ess < static_cast<float>(share * n); };
  remember(step, moments);
  for (int k = 0; k < model_->size(); ++k) {
    marks_[k] = moments.quantities[model_->states + k].mean;
  }

  Events events{.missing = !step.now.seen};
  const bool was_collapsed = step.index > 0 && !step.resample && !state_.last.events.refresh &&
                             collapsed(state_.last.ess, n);
  events.collapse = collapsed(moments.ess, n) && !was_collapsed;
  events.refresh = policy_.refreshes && (below(kCollapse) || cursor.index == state_.next_refresh);
  if (policy_.threshold < 1) {
    cursor.resample_due = below(policy_.threshold);
  }
  if (moments.invalid > 0) {
    state_.diagnostics.invalid.add(time);
  }
  if (events.collapse) {
    (events.refresh ? state_.diagnostics.shocks : state_.diagnostics.collapses).add(time);
  }
  if (events.refresh) {
    moments = refresh(moments, time);
  } else if (step.now.seen) {
    state_.log_evidence += moments.log_gain;
  }
  events.resample = cursor.resample_due || step.auxiliary;

  Estimate estimate = describe(moments, step.outlook);
  estimate.time = time;
  estimate.y = observation.y;
  estimate.log_pred = step.now.seen ? moments.log_gain - state_.level / 2 : 0;
  estimate.events = events;
  return estimate;
}

void Loop::remember(const Step& step, const Moments& moments) {
  if (policy_.refreshes) {
    state_.history.push_back({{static_cast<float>(step.now.y), step.now.seen}, kCalmDepth});
    if (moments.ess < kShock * options_.particles) {
      deepen(state_.history);
    }
  }
}

Refresh Loop::posterior(Backend& backend) const {
  return {backend, space_, options_, state_.history};
}

/// Draws the cloud again from the posterior, and returns the step's moments as they then stand.
Moments Loop::refresh(const Moments& before, const std::string& time) {
  Population& population = state_.population;
  const bool was_converged = population.converged();
  const double evidence_before = state_.log_evidence;
  posterior(*backend_).update(population);
  require_population(time);
  posterior(*backend_).scatter(population.thetas, normalised(population.log_weights));
  ++state_.refreshes;

  Moments after = settle(time);
  after.ess = before.ess;
  after.log_gain = before.log_gain;
  // A collapsed cloud underrates the observation; the ratio of marginal likelihoods does not.
  if (collapsed(before.ess, options_.particles) && was_converged && population.converged()) {
    after.log_gain = state_.log_evidence - evidence_before;
    if (after.log_gain < -kShockDepth) {  // The grids do not reach that far into the tail.
      state_.diagnostics.unconverged.add(time);
    }
  }
  return after;
}

void Loop::require_population(const std::string& time) const {
  if (state_.population.ess() == 0) {
    throw FilterError(fmt::format(
        "no parameter values can explain the data up to observation {}; check the data, their "
        "units and the prior",
        time));
  }
}

/// Takes stock of a cloud fresh from the population, and sets the time of the next refresh.
Moments Loop::settle(const std::string& time) {
  Cursor& cursor = state_.cursor;
  cursor.resample_due = false;
  cursor.jitter_due = true;
  cursor.surveyed = true;
  state_.next_refresh = cursor.index + std::clamp(cursor.index / 8, 10U, 40U);
  state_.log_evidence = state_.population.log_evidence();
  if (!state_.population.converged()) {
    state_.diagnostics.unconverged.add(time);
  }
  return backend_->measure(cursor.previous);
}

}  // namespace svpf::detail
