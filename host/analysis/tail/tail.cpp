#include "svpf/tail.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/analysis/tail/check.hpp"
#include "host/analysis/tail/splitting.hpp"
#include "host/filter/engine.hpp"
#include "host/model/data.hpp"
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

/// Where paths begin. `draw` gives the parameters and the first period's x, in the user's units.
struct Start {
  const Binding& model;
  double level;  ///< a typical x. Paths run in units where it is 0.
  Values<double> typical;
  double spread;  ///< the sd of the normal noise that x still lacks
  std::function<std::pair<Values<double>, double>(std::mt19937_64&)> draw;
};

/// A path needs some 16 ticks to be split finely. A Student-t loss comes in one period, which so
/// needs many of its own.
int ticks_a_period(const TailOptions& options, bool student) {
  if (options.method == TailMethod::plain) {
    return 1;
  }
  return std::max((15 + options.horizon) / options.horizon, student ? 8 : 1);
}

/// The model's law at `p`, as a `LossPath` takes it: mu, phi, sigma, and nu or rho.
std::array<double, 4> path_law(const Binding& model, const Values<double>& p) {
  const Noise noise = model.plain->noise(p);
  const auto [mu, phi, sigma, rho] = model.plain->dynamics(p);
  if (noise.mean != 0 || noise.skew != 0 || (std::isfinite(noise.nu) && rho != 0)) {
    throw InputError(message(
        "splitting takes a noise of mean 0 and no skew, with heavy tails or leverage but not both, "
        "and model '{}' has more; a forecast gives its value at risk",
        model.name));
  }
  return {mu, phi, sigma, std::isfinite(noise.nu) ? noise.nu : rho};
}

Trials::Plan plan(const Start& start, const TailOptions& options) {
  const bool student = std::isfinite(start.model.plain->noise(start.typical).nu);
  const Dynamics dynamics = start.model.plain->dynamics(start.typical);
  const int ticks = ticks_a_period(options, student);
  const double loss = options.loss * std::exp(-start.level / 2);
  if (!(loss > 1e-15 && loss < 1e15)) {
    throw InputError(message("<loss> is {:.3g} times a typical return; check its units", loss));
  }
  // A prelude pays only where the start is a good part of the risk.
  const bool plain = options.method == TailMethod::plain;
  const bool prelude = !plain && start.spread > 0.1;
  const LossPath path{.loss = static_cast<float>(loss),
                      .ticks = static_cast<float>(ticks),
                      .length = static_cast<float>(ticks * options.horizon),
                      .spread = static_cast<float>(start.spread),
                      .student = student,
                      .leverage = dynamics.rho != 0,
                      .scored = !plain,
                      .bursts = options.horizon * (1 - dynamics.phi) > 2};
  const auto origin = [&start, path, prelude,
                       normal = std::normal_distribution<>()](std::mt19937_64& random) mutable {
    auto [p, x] = start.draw(random);
    x += prelude || start.spread == 0 ? 0 : start.spread * normal(random);
    if (!(std::abs(x - start.level) + 6 * start.spread < kWidestX)) {
      throw InputError("the volatility ranges too widely to be simulated; lower phi or sigma");
    }
    std::array<double, 4> law = path_law(start.model, p);
    law[LossPath::mu] -= start.level;
    Trial trial{};
    std::copy(law.begin(), law.end(), trial.values.begin());
    trial.state[LossPath::x] = static_cast<float>(x - start.level);
    trial.state[LossPath::ticks_left] = path.length + (prelude ? LossPath::kPreludeTicks : 0);
    return trial;
  };
  // Tracing takes memory at every level, so a large run traces only some replicates.
  const int traced = static_cast<int>((kReplicates << (plain ? 20 : 17)) / options.particles);
  return {path,
          origin,
          options.particles,
          options.seed,
          options.paths > 0 ? std::clamp(traced, 1, kReplicates) : 0,
          options.poll};
}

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

void sample_paths(Trials& trials, const Replicates& replicates, std::size_t count, double level,
                  Tail& tail) {
  if (replicates.arrivals.empty()) {
    advise(tail, {message("No traced path reached the loss; raise <particles>.")});
    return;
  }
  for (const std::uint32_t k : systematic(normalised(replicates.log_weights), count, 0.5)) {
    Simulation& path = tail.paths.emplace_back(trials.replay(replicates.arrivals[k]));
    for (std::size_t t = 0; t < path.y.size(); ++t) {
      path.x[t] += level;
      path.y[t] *= std::exp(level / 2);
    }
  }
}

Tail estimate(const Start& start, const TailOptions& options, Hardware hardware) {
  const Placement placement = place(hardware);
  Trials trials(plan(start, options), placement.hardware);
  const std::vector<Level> levels = options.method == TailMethod::plain
                                        ? std::vector<Level>{{LossPath::kReached, 1}}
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
    sample_paths(trials, replicates, options.paths, start.level, tail);
  }
  return tail;
}

}  // namespace

void check_tail(const Model& model, const TailOptions& options) {
  if (!model || !model->has_dynamics) {
    throw InputError(
        "a tail probability needs a volatility model with `noise` and `dynamics` of its own, as sv "
        "has");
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
  const detail::Engine& engine = detail::Access::engine(filter);
  detail::check_tail(engine.model, options);
  const auto cloud = filter.draw(std::min(filter.options().particles, 1'000'000U));
  const Estimate& last = engine.state.last;
  const detail::Datum<double> previous = detail::datum_of({last.y, ""});
  std::vector<double> means(last.parameters.size());
  std::transform(last.parameters.begin(), last.parameters.end(), means.begin(),
                 [](const MeanSd& parameter) { return parameter.mean; });
  std::normal_distribution<> normal;
  const auto draw = [&](std::mt19937_64& random) {
    const std::vector<double>& particle = cloud[random() % cloud.size()];
    const Values<double> p = detail::values_of(std::span(particle).subspan(1));
    const auto next = engine.model->plain->transition(particle[0], p, previous, {});
    return std::pair{p, next.mean + next.sd * normal(random)};
  };
  return detail::estimate({*engine.model, last.states[0].mean, detail::values_of(means), 0, draw},
                          options, engine.placement.hardware);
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
  const auto law = model->plain->initial(p);
  const auto draw = [&](std::mt19937_64& /*random*/) { return std::pair{p, law.mean}; };
  return detail::estimate({*model, law.mean, p, law.sd, draw}, options, hardware);
}

}  // namespace svpf
