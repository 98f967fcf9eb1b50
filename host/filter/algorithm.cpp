// The particle filter, on one screen. The stages themselves are in kernels/stages/.
#include <algorithm>

#include "host/filter/engine.hpp"
#include "host/model/data.hpp"

namespace svpf::detail {

/// Resample, jitter, propagate and weight. A window takes all its steps in one pass.
void Stepper::queue(std::span<const ScaledObservation> data, double least_share) {
  const Phase phase("svpf: queueing");
  std::vector<Step> window;
  for (const ScaledObservation& observation : data.first(std::min(data.size(), queue_length()))) {
    const Cursor before = queued_.empty() ? state_.cursor : queued_.back().after;
    const Step& step = queued_.emplace_back(plan(observation.datum, before, least_share)).step;
    if (step.jitter && !before.has_covariance) {
      cloud_->take_covariance();
    }
    if (step.auxiliary) {
      cloud_->look_ahead(step);
    }
    if (step.resample) {
      cloud_->select(step);
    }
    windows_ ? window.push_back(step) : cloud_->advance(step);
  }
  if (windows_) {
    cloud_->advance_window(window);
  }
}

/// Runs steps until one needs the host, and acts on what each found. Returns how many stand.
std::size_t Engine::take_steps(std::span<const ScaledObservation> data, Backlog& backlog) {
  const std::size_t most = std::min({data.size(), learner_.steps_to_refresh(),
                                     reporter_.steps_to_draws(stepper_.steps().value_or(0))});
  stepper_.queue(data.first(most), learner_.refreshes() ? kCollapse : 0);
  backlog.deliver_unless_threaded();  // A GPU works on while the last steps are reported.
  std::size_t taken = 0;
  for (const PlannedStep& step : stepper_.collect()) {
    const ScaledObservation& observation = data[taken++];
    const std::string time = label(observation.source, step.step.index);
    require_survivors(step, observation.source.y, time);
    scales_.take();
    const bool resamples = stepper_.accept(step);  // next, if the ESS has fallen
    const RefreshResult refresh = learner_.observe(observation.datum, step.moments, time);
    const Moments moments = refresh.cloud ? adopt(*refresh.cloud, step.moments) : step.moments;
    backlog.add(outcome_of(observation, step, resamples, refresh, moments));
    if (refresh.cloud) {
      break;  // The cloud is new, so any later steps must run again.
    }
  }
  backlog.hand_on();
  return taken;
}

}  // namespace svpf::detail
