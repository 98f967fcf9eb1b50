#include "host/filter/forecast_origin.hpp"

#include "host/filter/engine.hpp"

namespace svpf::detail {

std::vector<double> ForecastOrigin::means() const {
  std::vector<double> all(states.size() + parameters.size());
  std::ranges::transform(parameters, std::ranges::transform(states, all.begin(), &MeanSd::mean).out,
                         &MeanSd::mean);
  return all;
}

ForecastOrigin Engine::forecast_origin(std::size_t draws, std::size_t periods,
                                       const Reshape& reshape) const {
  require_estimates();
  const ScaleEstimator scales = scale_estimator();
  ForecastOrigin origin =
      reporter_.origin_after(reporter_.last(), stepper_.last_datum(), scales.latest);
  origin.stream.step = stepper_.steps().value_or(0);
  origin.scales = scales.future_scales(periods, scales_.adjustments());
  origin.draws = draw(draws, reshape);
  origin.risk = risk_options();
  origin.next_law = reporter_.next_law();
  origin.usual_size = scales.usual;
  origin.intraday = scales.pace.intraday();
  return origin;
}

ForecastOrigin forecast_origin(const Filter& filter, std::size_t draws, std::size_t periods,
                               const Reshape& reshape) {
  return Access::engine(filter).forecast_origin(draws, periods, reshape);
}

const Model& model_of(const Filter& filter) {
  return Access::engine(filter).problem().model;
}

double variance_of_mean(const Binding& model, const Particles& draws) {
  const std::vector<double> weights(draws.size(), 1 / static_cast<double>(draws.size()));
  const auto mean = [&](std::size_t i) {
    return model.plain->noise(values_of(std::span(draws[i]).subspan(model.states))).mean;
  };
  return weighted_cumulants(weights, mean).variance;
}

}  // namespace svpf::detail
