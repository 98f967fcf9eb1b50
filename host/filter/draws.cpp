// Draws from a filter's cloud.
#include <algorithm>

#include "host/backends/cpu/parallel.hpp"
#include "host/backends/cpu/processor.hpp"
#include "host/filter/engine.hpp"

namespace svpf {

std::vector<std::vector<double>> Filter::draw(std::size_t count) const {
  engine_->require_estimates();
  return engine_->draw(count);
}

detail::Particles detail::Engine::draw(std::size_t count, const Reshape& reshape) const {
  if (count == 0) {
    return {};
  }
  std::vector<double> sample = stepper_.sample(count);
  if (reshape) {
    reshape(sample);
  }
  const Problem& problem = problem_;
  const Binding& model = *problem.model;
  const Units& units = problem.units;
  std::vector<std::vector<double>> draws(count, std::vector<double>(model.states + model.size()));
  host_for(count < 1024 ? 1 : host_threads(placement_.hardware), count, [&](std::size_t i) {
    Theta<double> theta = problem.space.centre();
    for (int k = 0; k * count < sample.size(); ++k) {
      const double value = sample[k * count + i];
      if (k < model.states) {
        draws[i][k] = units.restored(model.state_units[k], value);
      } else {
        theta[k - model.states] = value;
      }
    }
    const std::vector<double> values =
        values_at(model, theta, units, problem.options.jitter_intercept);
    std::ranges::copy(values, draws[i].begin() + model.states);
    for (int k = 0; k < model.size(); ++k) {
      if (!problem.space.is_free(k)) {
        draws[i][model.states + k] = problem.options.fixed.at(model.parameters[k].name);
      }
    }
  });
  return draws;
}

std::vector<CredibleInterval> Filter::intervals(double probability) const {
  constexpr std::size_t kDraws = 20'000;
  if (!(probability > 0 && probability < 1)) {
    throw InputError("an interval's probability must lie between 0 and 1, like 0.9");
  }
  const std::vector<std::vector<double>> draws = draw(kDraws);
  std::vector<CredibleInterval> found;
  std::vector<double> column(kDraws);
  for (std::size_t k = 0; k < draws[0].size(); ++k) {
    std::ranges::transform(draws, column.begin(), [k](const auto& draw) { return draw[k]; });
    found.push_back(detail::central_interval(column, probability));
  }
  return found;
}

}  // namespace svpf
