#include "svpf/tail.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/analysis/tail/splitting.hpp"
#include "host/analysis/tail/start.hpp"
#include "host/analysis/tail/subsets.hpp"
#include "host/backends/cloud.hpp"
#include "host/backends/cpu/processor.hpp"
#include "host/backends/factory/placement.hpp"
#include "host/backends/profile.hpp"
#include "host/filter/forecast_origin.hpp"
#include "host/filter/policy.hpp"
#include "host/model/parameter_space.hpp"
#include "host/model/weights.hpp"
#include "host/text/message.hpp"
#include "host/text/names.hpp"

namespace svpf {
namespace detail {
namespace {

/// The 97.5% point of Student's t with kReplicates - 1 degrees of freedom.
constexpr double kQuantile = 2.0395;
static_assert(kReplicates == 32);
/// Beyond this relative error the replicates are too skewed for the interval to hold.
constexpr double kRough = 0.2;

void summarise(const Replicates& replicates, Tail& tail) {
  const auto& estimates = replicates.estimates;
  const auto extinct = std::count(estimates.begin(), estimates.end(), 0.0);
  if (extinct == kReplicates) {
    throw FilterError(message(
        "extinction: {}, so there is no estimate; the probability is not zero. Check <loss> and "
        "its units, raise <particles> or try another <method>",
        tail.levels == 0 ? "no path reached the loss"
                         : fmt::format("every path died out, after {} of {} levels",
                                       replicates.levels_passed, tail.levels)));
  }
  tail.probability = std::reduce(estimates.begin(), estimates.end()) / kReplicates;
  double squares = 0;
  for (const double estimate : estimates) {
    squares += square(estimate / tail.probability - 1);
  }
  const double relative = std::sqrt(squares / (kReplicates * (kReplicates - 1)));
  tail.standard_error = relative * tail.probability;
  tail.low = tail.probability * std::exp(-kQuantile * relative);
  tail.high = std::min(tail.probability * std::exp(kQuantile * relative), 1.0);
  if (extinct > 0) {
    advise(tail,
           {message("Extinction in {} of {} replicates: none of their paths reached the loss. The "
                    "estimate allows for that; raise <particles> to sharpen it.",
                    extinct, kReplicates)});
  }
  if (relative > kRough) {
    advise(tail,
           {message("The estimate is rough (standard error {:.0f}%), and its interval may be too "
                    "low; raise <particles>.",
                    100 * relative)});
  }
}

void sample_paths(Trials& trials, const Replicates& replicates, std::size_t count,
                  const Units& units, Tail& tail) {
  if (replicates.arrivals.empty()) {
    advise(tail, {message("No traced path reached the loss; raise <particles>.")});
    return;
  }
  for (const std::uint32_t k : systematic(normalised(replicates.log_weights), count, 0.5)) {
    Simulation& path = tail.paths.emplace_back(trials.replay(replicates.arrivals[k]));
    for (std::size_t t = 0; t < path.y.size(); ++t) {
      path.x[t] = units.restored(Unit::log_variance, path.x[t]);
      path.y[t] = units.restored(Unit::y, path.y[t]);
    }
  }
}

Tail estimate(const PathStart& start, const TailOptions& options, Hardware hardware) {
  const Phase phase("svpf: tail");
  const Placement placement = place(hardware);
  if (!start.model->splittable) {
    Tail tail{.backend = name_of(BackendKind::cpu)};
    summarise(simulate_subsets(start, options, host_threads(placement.hardware), tail), tail);
    return tail;
  }
  if (placement.hardware.backend != BackendKind::reference) {
    start.model->require(kSplitting);
  }
  Trials trials(plan(start, options, host_threads(placement.hardware)), placement.hardware);
  const std::vector<Level> levels = options.method == TailMethod::plain
                                        ? std::vector<Level>{{PathPlan::kReached, 1}}
                                        : choose_levels(trials, options.particles);
  const auto method = options.method == TailMethod::fixed_performance ? fixed_performance
                      : options.method == TailMethod::fixed_splitting ? fixed_splitting
                                                                      : fixed_effort;
  const Replicates replicates = method(trials, levels, options.particles / kReplicates);

  Tail tail{.backend = name_of(placement.hardware.backend),
            .levels = static_cast<int>(levels.size()) - 1};
  advise(tail, placement.warnings);
  summarise(replicates, tail);
  if (options.paths > 0) {
    sample_paths(trials, replicates, options.paths, start.units, tail);
  }
  return tail;
}

}  // namespace

void check_tail(const Model& model, const TailOptions& options) {
  if (model && model->measured) {
    throw InputError(
        message("a tail probability cannot allow for future measures; give <model=sv2>"));
  }
  if (!model || !(model->splittable || (model->has_law && model->walks))) {
    throw InputError(
        "a tail probability needs a volatility model with a `noise` of its own, as sv has, or a "
        "model without inputs whose observation is a law");
  }
  if (options.horizon < 1 || options.horizon > 10'000) {
    throw InputError(message("<horizon> must be from 1 to 10000 periods"));
  }
  if (!(options.loss > 0 && std::isfinite(options.loss))) {
    throw InputError(message("<loss> must be a positive number, in the units of the returns"));
  }
  if (options.particles < 2 * kReplicates || options.particles > kMaxParticles) {
    throw InputError(
        message("splitting needs <particles> from {} to {}", 2 * kReplicates, kMaxParticles));
  }
  if (options.paths > 100'000) {
    throw InputError("at most 100000 paths can be returned");
  }
  require_host_memory(options.particles, 6 * sizeof(Trial));
}

}  // namespace detail

Tail tail(const Filter& filter, const TailOptions& options) {
  detail::check_tail(detail::model_of(filter), options);
  if (filter.options().seasonal) {
    throw InputError(detail::message("a tail probability cannot allow for <seasonal>"));
  }
  if (!filter.options().events.empty()) {
    throw InputError(detail::message("a tail probability cannot allow for <events>"));
  }
  const std::uint32_t particles = filter.options().particles;
  const std::uint32_t origins = std::clamp(particles / 8, std::min(particles, 1U << 16), 1U << 20);
  detail::ForecastOrigin origin = detail::forecast_origin(
      filter, std::size_t{origins / detail::kReplicates + 1} * detail::kReplicates, 1);
  const double scale = origin.scales[0];  // Without seasons or news, every period has the same.
  TailOptions scaled = options;
  scaled.loss /= scale;
  Tail found = detail::estimate(
      {origin.model, origin.units(), origin.means(), std::move(origin.draws), origin.last}, scaled,
      origin.hardware);
  for (Simulation& path : found.paths) {
    std::ranges::transform(path.y, path.y.begin(), [&](double y) { return y * scale; });
  }
  return found;
}

Tail tail(const Model& model, const ParameterValues& parameters, const TailOptions& options,
          Hardware hardware) {
  detail::check_tail(model, options);
  const detail::ParameterSpace space(*model, {.fixed = parameters});
  if (!space.free().empty()) {
    throw InputError(
        detail::message("without data, <fixed> must give every parameter, and {} is missing",
                        model->parameters[space.free().front()].name));
  }
  const Values<double> p = model->plain->decode(space.centre(), false);
  return detail::estimate(detail::PathStart::stationary(model, p), options, hardware);
}

}  // namespace svpf
