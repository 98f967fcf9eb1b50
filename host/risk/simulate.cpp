#include "svpf/simulate.hpp"

#include <cmath>

#include "host/filter/parameter_space.hpp"
#include "host/risk/paths.hpp"
#include "svpf/models/arch.hpp"

namespace svpf {

std::vector<Observation> Simulation::observations() const {
  std::vector<Observation> observed;
  observed.reserve(y.size());
  for (const double value : y) {
    observed.push_back({value, ""});
  }
  return observed;
}

Simulation simulate(const Model& model, ParameterValues parameters, std::size_t length,
                    std::uint64_t seed) {
  if (!model || !(model->volatility || model->name == std::string_view(Arch::name))) {
    throw InputError("only the built-in models can be simulated");
  }
  const ParameterValues usual{{"mu", 0},     {"phi", 0.97}, {"sigma", 0.15}, {"nu", 8},
                              {"rho", -0.5}, {"b0", 1},     {"b1", 0.5},     {"r", 1}};
  for (const Parameter& parameter : model->parameters) {
    parameters.emplace(parameter.name, usual.at(parameter.name));
  }
  const detail::ParameterSpace space(*model, {.fixed = std::move(parameters)}, 0);
  detail::PathSimulator simulator(*model, {seed, 0, detail::Purpose::simulate});
  detail::Path path = simulator.start(model->plain->decode(space.centre(), false));
  Simulation series;
  for (std::size_t t = 0; t < length; ++t) {
    series.y.push_back(simulator.step(path));
    series.x.push_back(path.x);
    if (!std::isfinite(series.y.back())) {
      throw InputError("the simulated series overflowed; lower the parameters or the length");
    }
  }
  return series;
}

}  // namespace svpf
