#include "host/risk/bands.hpp"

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

CredibleInterval normal_offsets(double band) {
  const double edge = band_edge(band);
  return {-edge, edge};
}

}  // namespace

std::vector<CredibleInterval> band_offsets(const Problem& problem,
                                           std::span<const Theta<float>> sample,
                                           const std::vector<double>& weights) {
  const double band = problem.options.risk.band;
  std::vector<CredibleInterval> offsets(problem.model->size(), normal_offsets(band));
  for (const int k : problem.space.free()) {
    const Range range = problem.model->parameters[k].range;
    std::vector<double> thetas;
    std::vector<double> values;
    for (const Theta<float>& theta : sample) {
      thetas.push_back(theta[k]);
      values.push_back(value_of(range, theta[k]));
    }
    const Cumulants law = weighted_cumulants(weights, [&](std::size_t i) { return values[i]; });
    const auto [centre, scale] = unconstrained(range, {law.mean, std::sqrt(law.variance)});
    const auto [low, high] = central_interval(thetas, weights, band);
    if (scale > 0 && std::isfinite(centre + scale)) {
      offsets[k] = {(low - centre) / scale, (high - centre) / scale};
    }
  }
  return offsets;
}

std::vector<CredibleInterval> bands_of(const Problem& problem, const Moments& moments,
                                       std::span<const CredibleInterval> offsets) {
  const Binding& model = *problem.model;
  const CredibleInterval usual = normal_offsets(problem.options.risk.band);
  std::vector<CredibleInterval> bands;
  for (int k = 0; k < model.size(); ++k) {
    const Parameter& parameter = model.parameters[k];
    if (!problem.space.is_free(k)) {
      const double value = problem.options.fixed.at(parameter.name);
      bands.push_back({value, value});
      continue;
    }
    const MeanSd value = moments.quantities[model.states + k];
    const MeanSd law = unconstrained(parameter.range, value);
    const auto end = [&](double offset) {
      const double theta = law.mean + offset * law.sd;  // not finite if the mean rounds to a bound
      return problem.units.restored(
          parameter.unit, std::isfinite(theta) ? value_of(parameter.range, theta) : value.mean);
    };
    const CredibleInterval offset = k < std::ssize(offsets) ? offsets[k] : usual;
    bands.push_back({end(offset.low), end(offset.high)});
  }
  return bands;
}

}  // namespace svpf::detail
