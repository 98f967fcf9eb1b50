// Draws from a filter's cloud, and the forecasts that are simulated from them.
#include <algorithm>
#include <cmath>

#include "host/filter/engine.hpp"
#include "host/model/data.hpp"
#include "host/model/paths.hpp"
#include "host/risk/forecast.hpp"
#include "host/text/message.hpp"

namespace svpf {
namespace {

constexpr std::size_t kStarts = 20'000;
constexpr std::ptrdiff_t kMaxPeriods = 1000;

void require_horizon(const detail::Binding& model, std::ptrdiff_t periods) {
  if (!model.volatility || periods < 1 || periods > kMaxPeriods) {
    throw InputError(detail::message(
        "a forecast needs a volatility model, and a <horizon> from 1 to {}", kMaxPeriods));
  }
}

}  // namespace

std::vector<std::vector<double>> Filter::draw(std::size_t count) const {
  engine_->require_estimates();
  const detail::Binding& model = *engine_->model;
  const detail::CloudMemory& cloud = *engine_->cloud;
  const detail::Units& units = engine_->state.units;
  const int columns = cloud.columns() - 1;
  const std::vector<std::uint32_t> picked =
      detail::systematic(detail::normalised(cloud.read(columns)), count, 0.5);
  std::vector<std::vector<double>> draws(count, std::vector<double>(model.states + model.size()));
  for (int k = 0; k < columns; ++k) {
    const std::vector<double> column = cloud.read(k);
    for (std::size_t i = 0; i < count; ++i) {
      const double value = column[picked[i]];
      draws[i][k] = k < model.states ? units.restored(model.state_units[k], value) : value;
    }
  }
  for (std::vector<double>& particle : draws) {
    const auto parameters = particle.begin() + model.states;
    detail::Theta<double> theta = engine_->space.centre();
    std::copy_n(parameters, columns - model.states, theta.begin());
    const std::vector<double> values = values_at(model, theta, units, options().jitter_intercept);
    std::copy(values.begin(), values.end(), parameters);
  }
  return draws;
}

Forecast Filter::forecast(int periods) const {
  require_horizon(*engine_->model, periods);
  if (engine_->model->takes.inputs > 0) {
    throw InputError("this model takes inputs, so call forecast_given with those of each period");
  }
  return forecast_given(std::vector<std::vector<double>>(periods));
}

Forecast Filter::forecast_given(std::span<const std::vector<double>> inputs) const {
  const detail::Binding& model = *engine_->model;
  const detail::FilterState& state = engine_->state;
  require_horizon(model, std::ssize(inputs));
  for (std::size_t t = 0; t < inputs.size(); ++t) {
    detail::check_inputs(model, inputs[t], std::to_string(t + 1));
  }
  detail::PathSimulator simulator(model,
                                  {options().seed, state.cursor.index, detail::Purpose::forecast});
  const int paths_each = simulator.integrates() ? 3 : 20;
  const detail::Datum<double> last =
      detail::datum_of({state.last.y / state.cursor.seasons.season.now, ""});
  const std::vector<double> scales = state.cursor.seasons.ahead(inputs.size());
  std::vector<double> sums;
  for (const std::vector<double>& particle : draw(kStarts)) {
    for (int repeat = 0; repeat < paths_each; ++repeat) {
      detail::Path path{{}, last, detail::values_of(std::span(particle).subspan(model.states))};
      std::copy_n(particle.begin(), model.states, path.x.begin());
      double& sum = sums.emplace_back();
      for (std::size_t t = 0; t < inputs.size(); ++t) {
        simulator.step(path, inputs[t]);
        sum += scales[t] * path.last.y[0];
      }
    }
  }
  Forecast forecast = detail::empirical_forecast(sums, options().risk.levels);
  if (!std::isfinite(forecast.variance)) {
    throw FilterError(detail::message("the simulated volatility overflowed; shorten <horizon>"));
  }
  return forecast;
}

}  // namespace svpf
