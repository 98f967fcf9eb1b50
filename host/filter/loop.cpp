#include "host/filter/loop.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "host/backends/profile.hpp"
#include "host/filter/estimates.hpp"
#include "host/filter/renewal.hpp"
#include "host/filter/warm_up.hpp"
#include "host/model/data.hpp"
#include "host/text/message.hpp"

namespace svpf::detail {
namespace {

/// A step that leaves this share of the particles triggers a refresh.
constexpr double kCollapse = 0.02;
/// Between two calls of `stop`, which must find every step reported.
constexpr int kBatchesInARow = 16;

/// One step of any algorithm.
void queue(Cloud& cloud, const Step& step, bool surveyed) {
  if (step.jitter && !surveyed) {
    cloud.survey();
  }
  if (step.auxiliary) {
    cloud.look_ahead(step);
  }
  if (step.resample) {
    cloud.select(step);
  }
  cloud.advance(step);
}

/// The policy's choices for one observation. Moves the cursor past it.
Step plan(const Engine& engine, const Observation& observation, Cursor& cursor) {
  const Policy& policy = engine.policy;
  Step step{
      .index = cursor.index, .now = engine.read(observation, cursor), .previous = cursor.previous};
  step.guided = policy.guided && step.now.any();
  step.auxiliary = policy.auxiliary && step.now.any();
  step.resample = step.auxiliary || cursor.resample_due;
  step.jitter = engine.learns() && (policy.always_jitters || step.resample || cursor.jitter_due);
  step.outlook = engine.forecasts_each_step();
  step.offset = Stream{engine.options.seed, step.index, Purpose::resample}.block(0, 1)[0];
  // In float32, so that the device and the host draw the line at the same place.
  step.halt_below = static_cast<float>(
      engine.options.particles *
      std::max(policy.threshold < 1 ? policy.threshold : 0, policy.refreshes ? kCollapse : 0));
  cursor = {.index = step.index + 1,
            .previous = step.now,
            .tick = cursor.tick,
            .resample_due = policy.threshold >= 1 && step.now.any(),
            .surveyed = step.jitter && engine.model->size() <= kFewParameters,
            .seasons = std::move(cursor.seasons)};
  return step;
}

void require_finite(const Moments& moments, const Observation& observation,
                    const std::string& time) {
  if (!std::isfinite(moments.log_gain) ||
      !std::all_of(moments.quantities.begin(), moments.quantities.end(),
                   [](const MeanSd& q) { return std::isfinite(q.mean + q.sd); })) {
    throw FilterError(message(
        "no particle can explain observation {} (y = {:g}); check that value, its units and the "
        "parameters",
        time, observation.y));
  }
}

/// What a step's moments call for.
Events judge(Engine& engine, const Step& step, const Moments& moments, const std::string& time) {
  FilterState& state = engine.state;
  const double n = engine.options.particles;
  const auto below = [&](double share) { return moments.ess < static_cast<float>(share * n); };
  Events events{.missing = !step.now.any()};
  events.refresh = engine.policy.refreshes &&
                   ((below(kCollapse) && refreshes_at_need(engine)) ||
                    state.cursor.index == state.next_refresh || drifted(engine, moments));
  if (engine.policy.threshold < 1) {
    state.cursor.resample_due = below(engine.policy.threshold);
  }
  if (moments.invalid > 0) {
    state.diagnostics.invalid.add(time);
  }
  return events;
}

/// A step that has been acted on, but not yet reported.
struct Outcome {
  const Observation& observation;
  std::string time;
  Step step;
  Moments moments;
  Events events;
  Season season;
  std::vector<CredibleInterval> reaches;
};

/// Acts on what a step found: an error, a refresh or resampling.
Outcome conclude(Engine& engine, const Observation& observation, Moments moments) {
  FilterState& state = engine.state;
  const std::string time = label(observation, state.cursor.index);
  require_finite(moments, observation, time);
  const Step step = plan(engine, observation, state.cursor);
  remember(engine, step.now, moments.ess);
  Events events = judge(engine, step, moments, time);
  const auto renewed = events.refresh ? refresh(engine, moments, time) : std::nullopt;
  events.refresh = renewed.has_value();
  if (renewed) {
    moments = *renewed;
  } else if (step.now.any()) {
    state.log_evidence += moments.log_gain;
  }
  events.resample = state.cursor.resample_due || step.auxiliary;
  return {observation, time, step, moments, events, state.cursor.seasons.season, state.reaches};
}

/// Gives the sink each outcome's estimate. Nothing that later steps depend on happens here.
void report(Engine& engine, const std::vector<Outcome>& outcomes, const Filter::Sink& sink) {
  const Phase phase("svpf: estimates");
  FilterState& state = engine.state;
  const double n = engine.options.particles;
  for (const auto& [observation, time, step, moments, events, season, reaches] : outcomes) {
    const bool was_collapsed = step.index > 0 && !step.resample && !state.last.events.refresh &&
                               collapsed(state.last.ess, n);
    const bool collapses = collapsed(moments.ess, n) && !was_collapsed;
    if (collapses) {
      (events.refresh ? state.diagnostics.shocks : state.diagnostics.collapses).add(time);
    }
    state.calendar.see(observation);
    Estimate estimate = describe(engine, moments, observation.y, reaches);
    estimate.time = time;
    estimate.events = events;
    estimate.events.collapse = collapses;
    if (step.outlook) {
      add_risk(engine, estimate, moments, season);
    }
    if (step.now.any()) {
      estimate.log_pred = moments.log_gain +
                          state.units.log_jacobian(std::popcount(step.now.seen)) -
                          std::log(season.now);
    }
    for (int k = 0; k < engine.model->size(); ++k) {
      engine.marks[k] = moments.quantities[engine.model->states + k].mean;
    }
    record(engine, estimate, sink);
  }
}

std::size_t batch_size(const Engine& engine) {
  // A high threshold halts the queue every few steps, so a long one would be wasted.
  const bool halts_often = engine.policy.threshold > 0.75 && engine.policy.threshold < 1;
  const std::size_t size = std::min(engine.cloud->queue_length(), halts_often ? 4 : INT32_MAX);
  const std::size_t to_refresh = engine.state.next_refresh - engine.state.cursor.index;
  return engine.policy.refreshes ? std::min(size, to_refresh) : size;
}

/// Queues steps on the guess that none will need the host.
void queue_batch(Engine& engine, std::span<const Observation> observations) {
  const Phase phase("svpf: queueing");
  Cursor ahead = engine.state.cursor;
  for (const Observation& next :
       observations.first(std::min(observations.size(), batch_size(engine)))) {
    const bool surveyed = ahead.surveyed;
    queue(*engine.cloud, plan(engine, next, ahead), surveyed);
  }
  engine.cloud->submit();
}

/// Adds the outcomes of the steps that did run.
void collect_batch(Engine& engine, std::span<const Observation> observations,
                   std::vector<Outcome>& outcomes) {
  const Phase phase("svpf: steps");
  for (const Moments& moments : engine.cloud->collect()) {
    outcomes.push_back(conclude(engine, observations[outcomes.size()], moments));
    if (outcomes.back().events.refresh) {
      return;  // The cloud is new, so any later steps must run again.
    }
  }
}

/// A GPU runs each of several batches while the host works out the risk of the one before.
std::size_t take_steps(Engine& engine, std::span<const Observation> observations,
                       const Filter::Sink& sink) {
  const int batches = engine.cloud->queue_length() > 1 ? kBatchesInARow : 1;
  std::vector<Outcome> unreported;
  std::size_t taken = 0;
  try {
    for (int batch = 0; batch < batches && taken < observations.size(); ++batch) {
      queue_batch(engine, observations.subspan(taken));
      report(engine, std::exchange(unreported, {}), sink);
      collect_batch(engine, observations.subspan(taken), unreported);
      taken += unreported.size();
    }
  } catch (...) {
    report(engine, unreported, sink);  // The steps before an error stand.
    throw;
  }
  report(engine, unreported, sink);
  return taken;
}

}  // namespace

std::size_t update(Engine& engine, std::span<const Observation> observations,
                   const Filter::Sink& sink, const std::function<bool()>& stop) {
  engine.require_intact();
  check_observations(*engine.model, observations);
  if (engine.options.seasonal) {
    require_times(observations);
  }
  std::size_t taken = 0;
  while (taken < observations.size() && !(stop && stop())) {
    engine.intact = false;
    if (engine.state.has_cloud) {
      taken += take_steps(engine, observations.subspan(taken), sink);
    } else if (engine.learns() && engine.model->integrable()) {
      warm_up(engine, observations[taken++], sink);
    } else {
      start_from_prior(engine);
    }
    engine.intact = true;
  }
  return taken;
}

void finish(Engine& engine, const Filter::Sink& sink) {
  engine.require_intact();
  if (engine.state.observations == 0) {
    throw InputError("there is nothing to filter: every observation is missing");
  }
  if (!engine.state.has_cloud) {
    engine.intact = false;
    engine.state.diagnostics.short_warmup = engine.state.observations;
    end_warm_up(engine, sink);
    engine.intact = true;
  }
}

}  // namespace svpf::detail
