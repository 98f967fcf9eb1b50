#include "host/filter/renewal.hpp"

#include <algorithm>

#include "host/text/message.hpp"

namespace svpf::detail {
namespace {

/// A step that leaves this share of the particles is a shock to the quadrature filters too.
constexpr double kShock = 0.1;

}  // namespace

void remember(Engine& engine, const Datum<double>& datum, double ess) {
  if (engine.policy.refreshes) {
    engine.state.history.push_back({datum.as<float>(), kCalmDepth});
    if (ess < kShock * engine.options.particles) {
      deepen(engine.state.history);
    }
  }
}

Refresh update_population(Engine& engine, Likelihoods& source, const std::string& time) {
  const Refresh posterior{source, engine.space, engine.options, engine.state.history};
  posterior.update(engine.state.population);
  if (engine.state.population.ess() == 0) {
    throw FilterError(message(
        "no parameter values can explain the data up to observation {}; check the data, their "
        "units and the prior",
        time));
  }
  return posterior;
}

Moments redraw_cloud(Engine& engine, const std::string& time) {
  const Refresh posterior = update_population(engine, *engine.likelihoods, time);
  const Population& population = engine.state.population;
  posterior.scatter(population.thetas, normalised(population.log_weights), *engine.cloud);
  return settle(engine, time);
}

Moments settle(Engine& engine, const std::string& time) {
  FilterState& state = engine.state;
  Cursor& cursor = state.cursor;
  cursor.resample_due = false;
  cursor.jitter_due = true;
  cursor.surveyed = true;
  state.next_refresh = cursor.index + std::clamp(cursor.index / 8, 10U, 40U);
  state.log_evidence = state.population.log_evidence();
  if (!state.population.converged()) {
    state.diagnostics.unconverged.add(time);
  }
  return engine.cloud->measure(cursor.previous);
}

Moments refresh(Engine& engine, const Moments& before, const std::string& time) {
  FilterState& state = engine.state;
  const bool was_converged = state.population.converged();
  const double evidence_before = state.log_evidence;
  Moments after = redraw_cloud(engine, time);
  ++state.refreshes;
  after.ess = before.ess;
  after.log_gain = before.log_gain;
  // A collapsed cloud underrates the observation; the ratio of marginal likelihoods does not.
  if (collapsed(before.ess, engine.options.particles) && was_converged &&
      state.population.converged()) {
    after.log_gain = state.log_evidence - evidence_before;
    if (after.log_gain < -kShockDepth) {  // The grids do not reach that far into the tail.
      state.diagnostics.unconverged.add(time);
    }
  }
  return after;
}

}  // namespace svpf::detail
