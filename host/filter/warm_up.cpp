#include "host/filter/warm_up.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "host/backends/profile.hpp"
#include "host/backends/reference/plain_track.hpp"
#include "host/filter/estimates.hpp"
#include "host/filter/renewal.hpp"
#include "host/learning/mcmc.hpp"
#include "host/model/data.hpp"
#include "host/text/message.hpp"

namespace svpf::detail {
namespace {

/// In the warm-up, a return this many times the median size is worth a warning.
constexpr double kExtreme = 50;

/// Takes the units from the warm-up's mean square.
void choose_units(Engine& engine) {
  FilterState& state = engine.state;
  std::vector<std::pair<double, const Observation*>> sizes;
  double numbers = 0;
  for (const Observation& observation : state.pending) {
    const Datum<double> datum = datum_of(observation);
    numbers += std::popcount(datum.seen);
    for (const double y : datum.y) {
      if (y != 0) {
        sizes.emplace_back(std::abs(y), &observation);
      }
    }
  }
  if (sizes.empty()) {
    throw InputError(message(
        "the series has no variation to learn from: its first {} returns, up to {}, are all zero. "
        "Check the column, start later with <from>, or lengthen <warmup>",
        state.observations, state.pending.back().time));
  }
  std::sort(sizes.begin(), sizes.end());
  const auto [largest, where] = sizes.back();
  if (std::abs(std::log10(largest)) > 60) {
    throw InputError(message("observation {} (y = {:g}) is out of range; check its units",
                             where->time, where->y));
  }
  double squares = 0;
  for (const auto& entry : sizes) {
    squares += square(entry.first / largest);
  }
  for (const Observation& observation : state.pending) {
    if (engine.model->volatility &&
        std::abs(observation.y) > kExtreme * sizes[(sizes.size() - 1) / 2].first) {
      state.diagnostics.shocks.add(observation.time);
    }
  }
  state.units = Units::of(*engine.model, 2 * std::log(largest) + std::log(squares / numbers));
  state.cursor.tick = sizes.front().first;
  engine.space = ParameterSpace(*engine.model, engine.options, state.units);
}

/// The chains run on the host's vector units whatever the back end, which then takes their draws.
Moments draw_by_mcmc(Engine& engine, const std::string& time) {
  const auto host =
      make_likelihoods(engine.model, {BackendKind::cpu, engine.placement.hardware.threads});
  const Refresh pilot = update_population(engine, *host, time);
  const std::vector<Theta<float>> draws = run_chains(pilot, engine.state.population);
  engine.state.population.seen = 0;
  const Refresh own{*engine.likelihoods, *engine.model,        engine.space,
                    engine.options,      engine.state.history, pilot.size};
  std::vector<double> alive = own.log_posteriors(draws);
  for (double& log_weight : alive) {
    log_weight = std::isfinite(log_weight) ? 0 : log_weight;
  }
  own.scatter(draws, normalised(alive), *engine.cloud);
  return settle(engine, time);
}

/// The last row is the posterior. Earlier ones filter x at that posterior's mean theta.
void emit_rows(Engine& engine, const Moments& posterior, std::span<const Season> seasons,
               const Filter::Sink& sink) {
  const FilterState& state = engine.state;
  const PlainModel& model = *engine.model->plain;
  const std::vector<double> weights = normalised(state.population.log_weights);
  Theta<double> mean{};
  for (int k = 0; k < engine.model->size(); ++k) {
    const auto coordinate = [&](std::size_t i) { return state.population.thetas[i][k]; };
    mean[k] = weighted_cumulants(weights, coordinate).mean;
  }
  const std::vector<Moments> track =
      plain_track(*engine.model, model.decode(mean, false), state.history);
  for (std::size_t t = 0; t < state.pending.size(); ++t) {
    Moments moments = posterior;
    if (t + 1 < state.pending.size()) {
      moments.state = track[t].state;
      moments.next_state = track[t].next_state;
      std::copy_n(track[t].quantities.begin(), engine.model->states, moments.quantities.begin());
    }
    Estimate estimate = describe(engine, moments, state.pending[t].y, state.reaches);
    estimate.time = state.pending[t].time;
    estimate.events = {.warmup = true, .missing = !state.history[t].datum.any()};
    if (engine.forecasts_each_step()) {
      add_risk(engine, estimate, moments, seasons[t]);
    }
    record(engine, estimate, sink);
  }
}

}  // namespace

void start_from_prior(Engine& engine) {
  // Each column replays the same draws, so that only one is in memory at a time.
  for (int k = 0; engine.learns() && k < engine.model->size(); ++k) {
    std::mt19937_64 random = host_generator({engine.options.seed, 0, Purpose::prior});
    std::vector<double> column(engine.options.particles);
    std::generate(column.begin(), column.end(), [&] { return engine.space.draw(random)[k]; });
    engine.cloud->write(engine.model->states + k, column);
  }
  engine.cloud->start();
  const Moments start = engine.cloud->measure({});
  if (engine.forecasts_each_step() && !engine.learns()) {
    expect_first(engine, start);
  }
  engine.state.cursor.surveyed = true;
  engine.state.has_cloud = true;
  if (engine.policy.refreshes) {
    await_first_refresh(engine);
  }
}

void warm_up(Engine& engine, const Observation& observation, const Filter::Sink& sink) {
  FilterState& state = engine.state;
  state.calendar.see(observation);
  state.pending.push_back(observation);
  state.pending.back().time = label(observation, state.pending.size() - 1);
  state.observations += datum_of(observation).any() ? 1 : 0;
  if (state.observations >= engine.options.warmup) {
    end_warm_up(engine, sink);
  }
}

void end_warm_up(Engine& engine, const Filter::Sink& sink) {
  const Phase phase("svpf: warm-up");
  FilterState& state = engine.state;
  if (needs_units(*engine.model)) {
    choose_units(engine);
  }
  std::vector<Season> seasons;
  for (const Observation& observation : state.pending) {
    state.cursor.previous = engine.read(observation, state.cursor);
    seasons.push_back(state.cursor.seasons.season);
    state.history.push_back({state.cursor.previous.as<float>(), kShockDepth});
    ++state.cursor.index;
  }
  const std::string time = state.pending.back().time;
  const Moments posterior = engine.options.start == StartMethod::mcmc ? draw_by_mcmc(engine, time)
                                                                      : redraw_cloud(engine, time);
  state.has_cloud = true;
  emit_rows(engine, posterior, seasons, sink);
  state.pending = {};
  if (!engine.policy.refreshes) {
    state.history = {};
    state.population = {};
    state.reaches = {};
  }
}

}  // namespace svpf::detail
