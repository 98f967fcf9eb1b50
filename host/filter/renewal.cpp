#include "host/filter/renewal.hpp"

#include <algorithm>
#include <cmath>

#include "host/backends/profile.hpp"
#include "host/filter/bands.hpp"
#include "host/text/message.hpp"

namespace svpf::detail {
namespace {

/// A step that leaves this share of the particles is a shock to the quadrature filters too.
constexpr double kShock = 0.1;
/// A parameter that moves `kSurprise` times as far as the new data should move it has drifted. The
/// bounds are in sds.
constexpr double kSurprise = 4;
constexpr double kLeastDrift = 0.5;
constexpr double kMostDrift = 1;
/// Between two refreshes, a cloud whose score is this many nats off the population's has lagged.
constexpr double kLag = 0.2;

Refresh refresh_on(const Engine& engine, Likelihoods& source) {
  return {source,
          *engine.model,
          engine.space,
          engine.options,
          engine.state.history,
          population_size(*engine.model, engine.space.free().size(), engine.options.particles)};
}

/// Whether the bank can give a better cloud than the one that is there, which has this `ess`. If
/// not, the next try waits for twice the data.
bool update_bank(Engine& engine, double ess, const std::string& time) {
  FilterState& state = engine.state;
  refresh_on(engine, *engine.likelihoods).update(state.population);
  const Population& population = state.population;
  if (population.ess() > ess || (population.ess() > 0 && population.converged())) {
    return true;
  }
  state.population = {};
  state.anchors = {};
  state.reaches = {};
  state.next_refresh =
      std::max({state.next_refresh, 2 * state.cursor.index, engine.options.warmup});
  if (state.cursor.index >= engine.options.warmup) {
    state.diagnostics.unconverged.add(time);
    state.score_variance = kMissing;
  }
  return false;
}

/// A bank knows the marginal likelihood of all the data, so the score never strays far from it.
/// Returns what to add to this step's prediction.
double bank_correction(FilterState& state, double scored) {
  const double gap = state.log_evidence - scored;
  const double correction = std::abs(gap) > kLag ? gap : 0;
  state.log_evidence = scored + correction;
  state.score_variance = square(gap - correction) + 1 / state.population.ess();
  return correction;
}

Moments scatter_population(Engine& engine, const std::string& time) {
  const Population& population = engine.state.population;
  refresh_on(engine, *engine.likelihoods)
      .scatter(population.thetas, normalised(population.log_weights), *engine.cloud);
  return settle(engine, time);
}

}  // namespace

void await_first_refresh(Engine& engine) {
  engine.state.next_refresh = engine.options.warmup;
  // An improper prior gives the data no marginal likelihood.
  engine.state.log_evidence =
      engine.options.casarin_marin_prior
          ? kMissing
          : log_prior_evidence(engine.space, refresh_on(engine, *engine.likelihoods).size);
}

bool refreshes_at_need(const Engine& engine) {
  return !engine.model->banked() || engine.state.population.seen > 0 ||
         engine.state.cursor.index < engine.options.warmup;
}

void remember(Engine& engine, const Datum<double>& datum, double ess) {
  if (engine.policy.refreshes) {
    engine.state.history.push_back({datum.as<float>(), kCalmDepth});
    if (ess < kShock * engine.options.particles) {
      deepen(engine.state.history);
    }
  }
}

Refresh update_population(Engine& engine, Likelihoods& source, const std::string& time) {
  const Refresh posterior = refresh_on(engine, source);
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
  update_population(engine, *engine.likelihoods, time);
  return scatter_population(engine, time);
}

Moments settle(Engine& engine, const std::string& time) {
  FilterState& state = engine.state;
  Cursor& cursor = state.cursor;
  cursor.resample_due = false;
  cursor.jitter_due = true;
  cursor.surveyed = true;
  state.next_refresh = cursor.index + std::clamp(cursor.index / 8, 10U, 40U);
  state.log_evidence = state.population.log_evidence();
  state.reaches = measure_reaches(engine);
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
  const double index = engine.state.cursor.index;
  const double usual = std::sqrt(1 - engine.state.population.seen / index);
  const double limit = std::clamp(kSurprise * usual, kLeastDrift, kMostDrift);
  return std::any_of(engine.space.free().begin(), engine.space.free().end(), [&](std::size_t k) {
    return k < anchors.size() && std::abs(moments.quantities[engine.model->states + k].mean -
                                          anchors[k].mean) > limit * anchors[k].sd;
  });
}

std::optional<Moments> refresh(Engine& engine, const Moments& before, const std::string& time) {
  const Phase phase("svpf: refresh");
  FilterState& state = engine.state;
  const bool was_converged = state.population.converged();
  const double ess_before = state.population.drawn_ess;
  const double evidence_before = state.log_evidence;
  const bool drifts = drifted(engine, before);
  state.population.outrun = drifts;
  if (!engine.model->banked()) {
    update_population(engine, *engine.likelihoods, time);
  } else if (!update_bank(engine, before.ess, time)) {
    return std::nullopt;
  }
  if (drifts) {  // On a GPU later steps may have run, and must leave no trace in the sums' centres.
    engine.cloud->restore({});
  }
  Moments after = scatter_population(engine, time);
  ++state.refreshes;
  after.ess = before.ess;
  after.log_gain = before.log_gain;
  if (engine.model->banked()) {
    after.log_gain += bank_correction(state, evidence_before + before.log_gain);
    return after;
  }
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
