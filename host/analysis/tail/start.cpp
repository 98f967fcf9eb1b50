#include "host/analysis/tail/start.hpp"

#include <algorithm>
#include <cmath>

#include "host/model/skewed_t.hpp"
#include "host/text/message.hpp"

namespace svpf::detail {
namespace {

/// A path needs some 16 ticks to be split finely. A Student-t loss comes in one period, which so
/// needs many of its own.
int ticks_a_period(const TailOptions& options, bool student) {
  if (options.method == TailMethod::plain) {
    return 1;
  }
  return std::max((15 + options.horizon) / options.horizon, student ? 8 : 1);
}

void set_law(const PathStart& start, const Values<double>& p, bool full, Origin& origin) {
  const Noise noise = start.model.plain->noise(p);
  const Dynamics law = start.model.plain->dynamics(p);
  const auto set = [&](int first, std::initializer_list<double> values) {
    std::copy(values.begin(), values.end(), origin.values.begin() + first);
  };
  set(PathPlan::mu,
      {law.mu - start.level, law.phi, law.sigma, std::isfinite(noise.nu) ? noise.nu : law.rho});
  if (full) {
    const SkewedT eps(noise);
    const double centre = eps.skewed(0, 0);
    // A chi-squared of two degrees passes -2 log |skew| with the chance |skew|.
    set(PathPlan::rho,
        {law.rho, law.phi_fast, law.sigma_fast, law.rho_fast, centre - eps.skewed(1, 0),
         eps.skewed(1, 1) - centre, -centre, noise.mean * std::exp(-start.level / 2),
         std::min(-2 * std::log(std::abs(noise.skew)), 1e3)});
  }
}

}  // namespace

FirstState FirstState::of(const std::function<PlainState(const PlainState&)>& draw) {
  const PlainState mean = draw({});
  const auto column = [&](const PlainState& z) {
    const PlainState moved = draw(z);
    return std::array{moved[0] - mean[0], moved[1] - mean[1]};
  };
  const auto first = column({1, 0});
  const auto second = column({0, 1});
  const double fast = std::hypot(first[1], second[1]);
  if (fast == 0) {
    return {{mean[0], mean[1]}, 0, std::hypot(first[0], second[0]), 0};
  }
  return {{mean[0], mean[1]},
          (first[0] * first[1] + second[0] * second[1]) / fast,
          std::abs(first[0] * second[1] - second[0] * first[1]) / fast,
          fast};
}

PathStart stationary_start(const Binding& model, const Values<double>& p) {
  FirstState state =
      FirstState::of([&](const PlainState& z) { return model.plain->draw_initial(p, z); });
  state.own = model.scalar ? model.plain->initial(p).sd : state.own;
  return {model, state.mean[0],
          p,     state.own,
          1,     [=](std::size_t /*k*/) {
            return std::pair{p, state}; }};
}

PoolPlan plan(const PathStart& start, const TailOptions& options) {
  const Noise noise = start.model.plain->noise(start.typical);
  const bool student = std::isfinite(noise.nu);
  const Dynamics dynamics = start.model.plain->dynamics(start.typical);
  const int ticks = ticks_a_period(options, student);
  const double loss = options.loss * std::exp(-start.level / 2);
  if (!(loss > 1e-15 && loss < 1e15)) {
    throw InputError(message("<loss> is {:.3g} times a typical return; check its units", loss));
  }
  // A prelude pays only where the start is a good part of the risk.
  const bool plain = options.method == TailMethod::plain;
  const bool prelude = !plain && start.spread > 0.1;
  const PathPlan path{.loss = static_cast<float>(loss),
                      .ticks = static_cast<float>(ticks),
                      .length = static_cast<float>(ticks * options.horizon),
                      .spread = static_cast<float>(start.spread),
                      .student = student,
                      .leverage = dynamics.rho != 0,
                      .ranked = !plain,
                      .bursts = options.horizon * (1 - dynamics.phi) > 2,
                      .tamed = student && dynamics.tamed};
  const bool full =
      start.model.states > 1 || noise.mean != 0 || noise.skew != 0 || (student && path.leverage);
  std::vector<Origin> origins(start.size);
  for (std::size_t k = 0; k < start.size; ++k) {
    const auto [p, state] = start.origin(k);
    const double x = state.mean[0] - start.level;
    if (!(std::abs(x) + 6 * std::hypot(state.own, state.shared) < kWidestX)) {
      throw InputError("the volatility ranges too widely to be simulated; lower phi or sigma");
    }
    origins[k] = {.x = static_cast<float>(x),
                  .shared = static_cast<float>(state.shared),
                  .own = static_cast<float>(prelude ? 0 : state.own),
                  .fast = static_cast<float>(state.mean[1]),
                  .fast_sd = static_cast<float>(state.fast_sd)};
    set_law(start, p, full, origins[k]);
  }
  // Tracing takes memory at every level, so a large run traces only some replicates.
  const int traced = static_cast<int>((kReplicates << (plain ? 20 : 17)) / options.particles);
  return {.path = path,
          .full = full,
          .origins = std::move(origins),
          .ticks = path.length + (prelude ? PathPlan::kPreludeTicks : 0),
          .particles = options.particles,
          // A key of its own, so that the paths share no random numbers with a filter of that seed.
          .key = Stream{options.seed, 0, Purpose::forecast}.long_word(1),
          .traced = options.paths > 0 ? std::clamp(traced, 1, kReplicates) : 0,
          .poll = options.poll};
}

}  // namespace svpf::detail
