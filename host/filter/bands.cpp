#include "host/filter/bands.hpp"

#include <cmath>

#include "host/risk/volatility.hpp"

namespace svpf::detail {
namespace {

/// The centre and the scale.
MeanSd unconstrained(Range range, MeanSd value) {
  const double centre = coordinate_of(range, value.mean);
  return {centre, value.sd / value_slope(range, centre)};
}

double value_of(Range range, double theta) {
  double value = 0;
  double complement = 0;
  decode_one(range, theta, value, complement);
  return value;
}

CredibleInterval normal_reach(double band) {
  const double edge = band_edge(band);
  return {-edge, edge};
}

}  // namespace

std::vector<CredibleInterval> measure_reaches(const Engine& engine) {
  const Population& population = engine.state.population;
  const std::vector<double> weights = normalised(population.log_weights);
  const double band = engine.options.risk.band;
  std::vector<CredibleInterval> reaches(engine.model->size(), normal_reach(band));
  for (const int k : engine.space.free()) {
    const Range range = engine.model->parameters[k].range;
    std::vector<double> thetas;
    std::vector<double> values;
    for (const Theta<float>& theta : population.thetas) {
      thetas.push_back(theta[k]);
      values.push_back(value_of(range, theta[k]));
    }
    const Cumulants law = weighted_cumulants(weights, [&](std::size_t i) { return values[i]; });
    const auto [centre, scale] = unconstrained(range, {law.mean, std::sqrt(law.variance)});
    const auto [low, high] = central_interval(thetas, weights, band);
    if (scale > 0 && std::isfinite(centre + scale)) {
      reaches[k] = {(low - centre) / scale, (high - centre) / scale};
    }
  }
  return reaches;
}

std::vector<CredibleInterval> bands_of(const Engine& engine, const Moments& moments,
                                       std::span<const CredibleInterval> reaches) {
  const Binding& model = *engine.model;
  const CredibleInterval usual = normal_reach(engine.options.risk.band);
  std::vector<CredibleInterval> bands;
  for (int k = 0; k < model.size(); ++k) {
    const Parameter& parameter = model.parameters[k];
    if (!engine.space.is_free(k)) {
      const double value = engine.options.fixed.at(parameter.name);
      bands.push_back({value, value});
      continue;
    }
    const MeanSd value = moments.quantities[model.states + k];
    const MeanSd law = unconstrained(parameter.range, value);
    const auto end = [&](double reach) {
      const double theta = law.mean + reach * law.sd;  // not finite if the mean rounds to a bound
      return engine.state.units.restored(
          parameter.unit, std::isfinite(theta) ? value_of(parameter.range, theta) : value.mean);
    };
    const CredibleInterval reach = k < std::ssize(reaches) ? reaches[k] : usual;
    bands.push_back({end(reach.low), end(reach.high)});
  }
  return bands;
}

}  // namespace svpf::detail
