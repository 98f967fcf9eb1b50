#include "host/filter/engine.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/model/data.hpp"
#include "host/text/message.hpp"

namespace svpf::detail {
namespace {

const Binding& checked(const Model& model) {
  if (!model) {
    throw InputError("a filter needs a model");
  }
  return *model;
}

/// With nothing to learn there is no warm-up, and a fixed log-variance gives the units.
FilterState prepared(FilterState state, const Binding& model, const Options& options) {
  bool chooses = !state.has_cloud && options.fixed.size() == model.parameters.size();
  for (const Parameter& parameter : model.parameters) {
    const auto fixed = options.fixed.find(parameter.name);
    if (parameter.unit != Unit::log_variance || fixed == options.fixed.end()) {
      continue;
    }
    if (!(std::abs(fixed->second) <= 300)) {
      throw InputError(message("{} is the log of a variance, and must lie between -300 and 300",
                               parameter.name));
    }
    state.units = std::exchange(chooses, false) ? Units::of(model, fixed->second) : state.units;
  }
  state.breaches.resize(options.risk.levels.size());
  return state;
}

Setup setup_of(const Engine& engine, const Marking& marking) {
  const Options& options = engine.options;
  const auto d = static_cast<double>(engine.space.free().size());
  const double usual = std::pow(4 / ((d + 2) * options.particles), 1 / (d + 4));
  Setup setup{.particles = options.particles,
              .seed = options.seed,
              .resampling = options.resampling,
              .bandwidth = options.bandwidth.value_or(std::min(usual, 1.0)),
              .learns = engine.learns(),
              .intercept = options.jitter_intercept,
              .fixed = engine.space.centre(),
              .marks = marking.marks};
  setup.others.fill(setup.fixed);
  for (std::size_t k = 0; k < marking.others.size(); ++k) {
    Options point{.fixed = marking.others[k]};
    point.fixed.insert(options.fixed.begin(), options.fixed.end());
    setup.others.at(k) = ParameterSpace(*engine.model, point, engine.state.units).centre();
  }
  return setup;
}

}  // namespace

Engine::Engine(Model model_to_use, Options options_to_use, Hardware hardware, FilterState start,
               const Marking& marking)
    : model(std::move(model_to_use)),
      options(std::move(options_to_use)),
      policy(Policy::of(options, checked(model))),
      state(prepared(std::move(start), *model, options)),
      space(*model, options, state.units),
      placement(place(hardware)),
      device(describe_device(*model, placement)),
      cloud(make_cloud(model, setup_of(*this, marking), placement.hardware)) {
  if (model->banked() && state.has_cloud && state.next_refresh == 0) {
    policy.refreshes = false;  // It was stored without the history that a bank needs.
  }
  if (learns() && (model->integrable() || policy.refreshes)) {
    likelihoods = make_likelihoods(model, placement.hardware);
  }
}

RiskOptions Engine::risk() const {
  RiskOptions risk = options.risk;
  if (risk.periods_per_year == kByDates) {
    risk.periods_per_year = state.calendar.periods_per_year;
  }
  return risk;
}

double Engine::annual_scale() const {
  return std::sqrt(risk().periods_per_year) * state.cursor.seasons.season.typical;
}

Datum<double> Engine::read(const Observation& observation, Cursor& cursor) const {
  double& tick = cursor.tick;
  Datum<double> datum = datum_of(observation);
  double& y = datum.y[0];
  if (y != 0) {
    tick = tick > 0 ? std::min(tick, std::abs(y)) : std::abs(y);
  } else if (datum.any() && model->volatility && learns()) {
    y = rounded_zero(tick);
  }
  if (options.seasonal) {
    cursor.seasons.see(observation);
    y /= cursor.seasons.season.now;
  }
  return state.units.scaled(datum);
}

void Engine::expect(Prospect prospect) {
  next_law = ReturnLaw::of(*model, prospect);
  state.prospect = std::move(prospect);
}

void Engine::require_intact() const {
  if (!intact) {
    throw FilterError("this filter stopped at an earlier error; start a new one");
  }
}

void Engine::require_estimates() const {
  require_intact();
  if (!started()) {
    throw InputError("there is no estimate yet: give more observations, or call finish");
  }
}

}  // namespace svpf::detail
