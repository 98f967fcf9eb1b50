#include "host/model/paths.hpp"

#include <algorithm>
#include <cmath>

#include "host/model/integrated_law.hpp"
#include "host/model/parameter_space.hpp"
#include "host/model/skewed_t.hpp"
#include "host/text/message.hpp"

namespace svpf::detail {

PathSimulator::PathSimulator(const Binding& model, const Stream& stream)
    : model_(model), random_(host_generator(stream)) {
  if (model.takes.observations > 1 && !model.draws) {
    throw InputError(
        message("model '{}' has several observations a step, so it needs `draw_observation` to be "
                "simulated",
                model.name));
  }
}

std::span<const double> PathSimulator::normals(int count) {
  std::generate_n(z_.begin(), count, [&] { return normal(); });
  return std::span(z_).first(count);
}

Path PathSimulator::start(const Values<double>& p) {
  return {model_.plain->draw_initial(p, normals(model_.start_normals)), {}, p};
}

void PathSimulator::step(Path& path, std::span<const double> inputs) {
  Datum<double> now{.seen = 1};
  std::copy(inputs.begin(), inputs.end(), now.inputs.begin());
  path.x = model_.plain->draw_next(path.x, path.p, path.last, now, normals(model_.normals));
  if (model_.has_law) {
    path.variance =
        model_.plain->observe(path.x, path.p, path.last, now, normals(model_.reading_normals));
  } else if (model_.draws) {
    model_.plain->draw_observation(path.x, path.p, *this, now);
  } else {
    now.y[0] = model_.has_noise ? from_noise(path) : from_density(path, now);
  }
  path.last = now;
}

double PathSimulator::from_noise(const Path& path) {
  const Noise noise = model_.plain->noise(path.p);
  double eps = normal();
  if (std::isfinite(noise.nu)) {
    eps *= std::sqrt((noise.nu - 2) / std::chi_squared_distribution<>(noise.nu)(random_));
  }
  if (noise.skew != 0) {
    eps = SkewedT(noise).skewed(eps, uniform());
  }
  return noise.mean + std::exp(path.x[0] / 2) * eps;
}

double PathSimulator::from_density(const Path& path, Datum<double> now) {
  const auto density = [&](double y) {
    now.y[0] = y;
    return std::exp(model_.plain->log_observation(path.last, now, path.x, path.p));
  };
  const double scale = model_.volatility ? std::exp(path.x[0] / 2) : 1;
  const std::array<IntegratedLaw::Guess, 4> guesses{{{model_.volatility ? 0 : path.x[0], scale},
                                                     {0, 30 * scale},
                                                     {path.x[0], scale / 30},
                                                     {path.last.y[0], 0.7 * scale}}};
  return IntegratedLaw(density, guesses, 1e-4).quantile(uniform());
}

}  // namespace svpf::detail
