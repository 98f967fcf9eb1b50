#include "host/filter/engine.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/backends/cpu/processor.hpp"
#include "host/backends/factory/factory.hpp"
#include "host/model/data.hpp"
#include "host/model/faults.hpp"
#include "host/text/bytes.hpp"
#include "host/text/message.hpp"
#include "host/text/names.hpp"

namespace svpf::detail {
namespace {

/// After so many resamplings, the jitter has replaced most of what a cloud knew of its parameters.
constexpr std::uint64_t kForgetful = 100;
/// Fewer steps are reported in less time than a thread takes to start and end.
constexpr std::size_t kWorthAThread = 64;

/// With nothing to learn there is no warm-up, and a fixed log-variance gives the units.
Units first_units(const Binding& model, const Options& options, const Engine::State& state) {
  Units units = state.units;
  require_sound(std::abs(units.level) <= 400 && std::abs(units.typical) <= 400,
                "its units are out of range");
  bool chooses = !state.stepper.has_cloud && options.fixed.size() == model.parameters.size();
  for (const Parameter& parameter : model.parameters) {
    const auto fixed = options.fixed.find(parameter.name);
    if (parameter.unit != Unit::log_variance || fixed == options.fixed.end()) {
      continue;
    }
    if (!(std::abs(fixed->second) <= 300)) {
      throw InputError(message("{} is the log of a variance, and must lie between -300 and 300",
                               parameter.name));
    }
    units = std::exchange(chooses, false) ? Units::of(model, fixed->second) : units;
  }
  return units;
}

std::uint64_t count_traded(std::span<const Dated> observations, std::span<const Scale> scales) {
  std::uint64_t count = 0;
  for (std::size_t t = 0; t < scales.size(); ++t) {
    count += datum_of(observations[t]).any() && !scales[t].stale ? 1 : 0;
  }
  return count;
}

}  // namespace

Engine::Engine(const Model& model, const Options& options, Hardware hardware,
               const Marking& marking, State state)
    : policy_(model ? Policy::of(options, *model) : throw InputError("a filter needs a model")),
      problem_{model, options, first_units(*model, options, state)},
      placement_(place(hardware)),
      device_(describe_device(*model, placement_)),
      scales_(model, options, problem_.learns(), problem_.units, std::move(state.scales)),
      stepper_(problem_, policy_, placement_.hardware, marking, state.stepper),
      learner_(problem_, policy_.refreshes, placement_.hardware, std::move(state.learner),
               stepper_.steps()),
      reporter_(problem_, placement_.hardware, std::move(state.reporter),
                stepper_.steps().value_or(0)) {}

Engine::State Engine::save() const {
  require_intact();
  return {problem_.units, scale_estimator(), stepper_.save(), learner_.save(), reporter_.save()};
}

std::size_t Engine::update(std::span<const Dated> observations, const Filter::Sink& sink,
                           const std::function<bool()>& stop) {
  require_intact();
  check_observations(*problem_.model, observations);
  scales_.adjustments().require_dates(observations);
  Backlog backlog(reporter_, reports_aside(observations.size()),
                  [&](const auto&... step) { deliver(step..., sink); });
  const auto drain = [&] {
    backlog_ = nullptr;
    scales_.settle();
    const bool was_intact = std::exchange(intact_, false);
    backlog.deliver();
    intact_ = was_intact;
  };
  std::size_t taken = 0;
  try {
    backlog_ = &backlog;
    while (taken < observations.size() && !learner_.was_stopped() && !(stop && stop())) {
      intact_ = false;
      if (stepper_.steps()) {
        taken += take_batch(observations.subspan(taken), backlog);
      } else if (learner_.warms_up()) {
        hold(observations[taken++], sink);
      } else {
        reporter_.expect_first(stepper_.start_from_prior());
        learner_.await_first_refresh();
      }
      intact_ = true;
    }
    learner_.end_stop();
  } catch (...) {
    drain();  // The steps before an error stand.
    throw;
  }
  drain();
  return taken;
}

/// Whether the reporter is worth a thread. Rows ahead are left out, since they use the back end.
bool Engine::reports_aside(std::size_t steps) const {
  return steps >= kWorthAThread && problem_.assesses_each_step() &&
         problem_.options.risk.ahead.empty() && host_threads(placement_.hardware) > 1;
}

/// What is done between two calls of `stop`. A GPU's steps are so quick that it takes several
/// rounds.
std::size_t Engine::take_batch(std::span<const Dated> observations, Backlog& backlog) {
  const int rounds = placement_.hardware.device ? 16 : 1;
  std::size_t taken = 0;
  for (int round = 0; round < rounds && taken < observations.size() && !learner_.was_stopped();
       ++round) {
    taken += take_steps(scales_.next(observations.subspan(taken)), backlog);
  }
  backlog.deliver_unless_threaded();
  return taken;
}

void Engine::require_survivors(const PlannedStep& step, double y, const std::string& time) const {
  const auto finite = [](const MeanSd& quantity) {
    return std::isfinite(quantity.mean + quantity.sd);
  };
  if (!std::isfinite(step.moments.log_gain) ||
      !std::ranges::all_of(step.moments.quantities, finite)) {
    require_sound_laws(problem_, step.step.previous, {&step.step.now, 1},
                       [&](std::size_t) { return time; });
    throw FilterError(message(
        "no particle can explain observation {} (y = {:g}); check that value, its units and the "
        "parameters",
        time, y));
  }
}

Moments Engine::adopt(const NewCloud& cloud, const Moments& before) {
  const Moments moments = stepper_.replace_cloud(cloud, before);
  learner_.anchor(moments);
  return moments;
}

StepOutcome Engine::outcome_of(const ScaledObservation& observation, const PlannedStep& step,
                               bool resamples, const RefreshResult& refresh,
                               const Moments& moments) const {
  const bool refreshed = refresh.cloud.has_value();
  StepOutcome outcome{observation,
                      label(observation.source, step.step.index),
                      moments,
                      {.missing = !observation.datum.any(),
                       .resample = resamples && !refreshed,
                       .refresh = refreshed},
                      learner_.band_offsets(),
                      step.step.resample,
                      refresh.unconverged,
                      refresh.approximation_gap,
                      draw(reporter_.draws_wanted(step.step.index, refreshed,
                                                  step.moments.ess < step.step.halt_below))};
  outcome.moments.log_gain = refresh.log_gain;
  outcome.moments.ess = step.moments.ess;
  outcome.moments.invalid = step.moments.invalid;
  return outcome;
}

void Engine::deliver(const StepOutcome& outcome, const Estimate& estimate,
                     const Filter::Sink& sink) {
  for (int k = 0; k < problem_.model->size(); ++k) {
    marks_[k] = outcome.moments.quantities[problem_.model->states + k].mean;
  }
  if (sink) {
    sink(estimate);
  }
}

/// Keeps an observation for the warm-up, and ends that once there are enough that are not stale.
void Engine::hold(Dated observation, const Filter::Sink& sink) {
  const std::span<const Dated> earlier = learner_.pending();
  const bool repeats = !earlier.empty() && earlier.back().y == observation.y;
  reporter_.count(observation);
  observation.time = label(observation, taken());
  learner_.hold(std::move(observation));
  const std::uint64_t warmup = problem_.options.warmup;
  const std::uint64_t count = reporter_.observations();
  // Each count reads them all again, so a long wait takes few.
  const bool counts =
      count == warmup || (count > warmup && !repeats && count % (1 + count / 1000) == 0);
  if (counts && count_traded(learner_.pending(), pending_scales()) >= warmup) {
    end_warm_up(sink);
  }
}

std::vector<Scale> Engine::pending_scales() const {
  return scales_of(learner_.pending(), scales_.adjustments(), SIZE_MAX);
}

void Engine::end_warm_up(const Filter::Sink& sink) {
  const Phase phase("svpf: warm-up");
  const std::span<const Dated> pending = learner_.pending();
  const std::vector<Scale> scales = pending_scales();
  const DataSize size = DataSize::of(*problem_.model, pending, scales, true);
  problem_ = {problem_.model, problem_.options, size.units};
  const std::vector<ScaledObservation> scaled = scales_.warm_up(pending, size);
  stepper_.start_after(scaled.size(), scaled.back().datum);
  std::vector<Datum<double>> data(scaled.size());
  std::ranges::transform(scaled, data.begin(), &ScaledObservation::datum);
  const RefreshResult refresh = learner_.warm_up(data);
  reporter_.end_warm_up(count_traded(pending, scales), scaled, learner_.warm_up_evidence());
  const std::vector<Moments> track = learner_.warm_up_moments(adopt(*refresh.cloud, {}));
  for (std::size_t t = 0; t < pending.size(); ++t) {
    const StepOutcome outcome{
        .observation = scaled[t],
        .time = pending[t].time,
        .moments = track[t],
        .events = {.warmup = true, .missing = !data[t].any()},
        .band_offsets = learner_.band_offsets(),
        .unconverged = refresh.unconverged && t + 1 == pending.size(),
        .draws = draw(t == 0 || (t + 1 == pending.size() && problem_.model->by_draws)
                          ? reporter_.draws_wanted(0, true)
                          : 0)};
    deliver(outcome, reporter_.report(outcome), sink);
  }
  learner_.end_warm_up();
}

void Engine::finish(const Filter::Sink& sink) {
  require_intact();
  if (reporter_.observations() == 0) {
    throw InputError("there is nothing to filter: every observation is missing");
  }
  if (!stepper_.steps()) {
    intact_ = false;
    end_warm_up(sink);
    intact_ = true;
  }
}

Summary Engine::summary() const {
  require_estimates();
  const ScaleEstimator scales = scale_estimator();
  const Binding& model = *problem_.model;
  const bool lacks_risk = !reporter_.last().risk;
  Summary summary = reporter_.summarise(
      lacks_risk && model.tallies_risk ? std::optional(stepper_.current_moments()) : std::nullopt,
      draw(lacks_risk && model.by_draws ? RiskSample::kDraws : 0), scales.latest);
  summary.backend = name_of(placement_.hardware.backend);
  summary.device = device_;
  learner_.summarise(summary);
  summary.news_scale =
      problem_.options.events.empty() ? std::nullopt : std::optional(scales.news.scale());
  advise(summary, warnings());
  return summary;
}

std::vector<Message> Engine::warnings() const {
  const Binding& model = *problem_.model;
  const ScaleEstimator scales = scale_estimator();
  std::vector<Message> found = reporter().warnings(scales.pace, scales_.adjustments());
  if (const std::optional<Message> doubt = scales.neighbours.doubt(scales.news)) {
    found.push_back(*doubt);
  }
  if (problem_.learns() && !learner_.warms_up() && !learner_.refreshes() &&
      reporter_.resamplings() > kForgetful) {
    found.push_back(
        message("Without the refresh, model '{}' learns by the jitter alone, which has "
                "moved the parameters after each of {} resamplings. They and the "
                "log-likelihood may have drifted; compare with another <seed>.",
                model.name, reporter_.resamplings()));
  }
  for (const std::string& unused : model.unused_members) {
    found.push_back(message("Model '{}' {}", model.name, unused));
  }
  std::ranges::copy(placement_.warnings, std::back_inserter(found));
  return found;
}

RiskOptions Engine::risk_options() const {
  const std::vector<Scale> pending = pending_scales();
  return reporter().risk_options(pending.empty() ? scale_estimator().latest : pending.back());
}

double Engine::typical_size() const {
  Calendar::Sizes sizes = reporter().calendar().others;
  for (const Observation& held : pending()) {
    sizes = std::abs(held.y) > 0 ? Calendar::Sizes{sizes.count + 1, sizes.sum + std::abs(held.y)}
                                 : sizes;
  }
  return sizes.count >= 5 ? sizes.mean() : 0;
}

void Engine::require_intact() const {
  if (!intact_) {
    throw FilterError("this filter stopped at an earlier error; start a new one");
  }
  catch_up();
}

void Engine::catch_up() const {
  if (backlog_ != nullptr && intact_) {
    intact_ = false;
    backlog_->deliver();
    intact_ = true;
  }
}

void Engine::require_estimates() const {
  require_intact();
  if (!started()) {
    throw InputError("there is no estimate yet: give more observations, or call finish");
  }
}

}  // namespace svpf::detail
