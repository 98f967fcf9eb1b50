#include "host/filter/renewal.hpp"

#include <algorithm>
#include <cmath>

#include "host/text/message.hpp"

namespace svpf::detail {
namespace {

/// A step that leaves this share of the particles is a shock to the quadrature filters too.
constexpr double kShock = 0.1;
/// A parameter that moves this many sds calls for a refresh.
constexpr double kDrift = 1;
/// Between two refreshes, a cloud whose score is this many nats off the population's has lagged.
constexpr double kLag = 0.2;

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
  const Refresh posterior{source, engine.space, engine.options, engine.state.history,
                          population_size(*engine.model, engine.options.particles)};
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
  const Moments moments = engine.cloud->measure(cursor.previous);
  const auto parameters = moments.quantities.begin() + engine.model->states;
  state.anchors.assign(parameters, parameters + engine.model->size());
  return moments;
}

bool drifted(const Engine& engine, const Moments& moments) {
  const std::vector<MeanSd>& anchors = engine.state.anchors;
  return std::any_of(engine.space.free().begin(), engine.space.free().end(), [&](std::size_t k) {
    return k < anchors.size() && std::abs(moments.quantities[engine.model->states + k].mean -
                                          anchors[k].mean) > kDrift * anchors[k].sd;
  });
}

Moments refresh(Engine& engine, const Moments& before, const std::string& time) {
  FilterState& state = engine.state;
  const bool was_converged = state.population.converged();
  const double ess_before = state.population.drawn_ess;
  const double evidence_before = state.log_evidence;
  const bool drifts = drifted(engine, before);
  if (drifts) {  // On a GPU later steps may have run, and must leave no trace in the sums' centres.
    engine.cloud->restore({});
  }
  Moments after = redraw_cloud(engine, time);
  ++state.refreshes;
  after.ess = before.ess;
  after.log_gain = before.log_gain;
  if (!was_converged || !state.population.converged()) {
    state.score_variance = kMissing;
    return after;
  }
  // A cloud that has collapsed or lagged underrates the data, and the ratio of marginal likelihoods
  // does not. A Gaussian filter's ratio is not exact, so it is taken only when the cloud is in
  // doubt.
  const double gap = state.log_evidence - evidence_before - before.log_gain;
  const bool lagged = std::abs(gap) > kLag && (engine.model->gridded || drifts);
  if (lagged || collapsed(before.ess, engine.options.particles)) {
    after.log_gain = state.log_evidence - evidence_before;
    state.score_variance += 1 / state.population.ess() + 1 / ess_before;
    if (after.log_gain < -kShockDepth) {  // The grids do not reach that far into the tail.
      state.diagnostics.unconverged.add(time);
    }
  } else {
    state.score_variance += gap * gap;
    state.diagnostics.approximation_gap += engine.model->gridded ? 0 : gap;
  }
  return after;
}

}  // namespace svpf::detail
