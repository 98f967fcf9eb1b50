#include "svpf/simulate.hpp"

#include <algorithm>
#include <cmath>

#include "host/model/data.hpp"
#include "host/model/parameter_space.hpp"
#include "host/model/paths.hpp"

namespace svpf {
namespace {

using InputsOf = std::function<std::span<const double>(std::size_t)>;

Simulation simulate_steps(const Model& model, ParameterValues parameters, std::size_t length,
                          const InputsOf& inputs_of, std::uint64_t seed) {
  if (!model) {
    throw InputError("a simulation needs a model");
  }
  for (const Parameter& parameter : model->parameters) {
    if (!std::isnan(parameter.usual)) {
      parameters.emplace(parameter.name, parameter.usual);
    }
  }
  const detail::ParameterSpace space(*model, {.fixed = std::move(parameters)});
  detail::PathSimulator simulator(*model, {seed, 0, detail::Purpose::simulate});
  detail::Path path = simulator.start(model->plain->decode(space.centre(), false));
  Simulation series;
  series.states.resize(model->scalar ? 0 : model->states);
  for (std::size_t t = 0; t < length; ++t) {
    const std::span<const double> inputs = inputs_of(t);
    if (model->takes.inputs > 0 || !inputs.empty()) {
      detail::check_inputs(*model, inputs, std::to_string(t + 1));
      series.inputs.emplace_back(inputs.begin(), inputs.end());
    }
    simulator.step(path, inputs);
    const auto y = std::span(path.last.y).first(model->takes.observations);
    if (!std::all_of(y.begin(), y.end(), [](double value) { return std::isfinite(value); })) {
      throw InputError("the simulated series overflowed; lower the parameters or the length");
    }
    series.x.push_back(path.x[0]);
    for (std::size_t k = 0; k < series.states.size(); ++k) {
      series.states[k].push_back(path.x[k]);
    }
    series.y.push_back(y[0]);
    if (model->has_law) {
      series.sd.push_back(std::sqrt(path.variance));
    }
    if (y.size() > 1) {
      series.more.emplace_back(y.begin() + 1, y.end());
    }
  }
  return series;
}

}  // namespace

std::vector<Observation> Simulation::observations() const {
  std::vector<Observation> observed(y.size());
  for (std::size_t t = 0; t < y.size(); ++t) {
    observed[t].y = y[t];
    observed[t].more = more.empty() ? std::vector<double>() : more.at(t);
    observed[t].inputs = inputs.empty() ? std::vector<double>() : inputs.at(t);
  }
  return observed;
}

Simulation simulate(const Model& model, ParameterValues parameters, std::size_t length,
                    std::uint64_t seed) {
  if (model && model->takes.inputs > 0) {
    throw InputError(
        "this model takes inputs, so give them to simulate_given, or to `simulate` in Python");
  }
  return simulate_steps(
      model, std::move(parameters), length, [](std::size_t) { return std::span<const double>(); },
      seed);
}

Simulation simulate_given(const Model& model, ParameterValues parameters,
                          std::span<const std::vector<double>> inputs, std::uint64_t seed) {
  return simulate_steps(
      model, std::move(parameters), inputs.size(),
      [&](std::size_t t) { return std::span(inputs[t]); }, seed);
}

}  // namespace svpf
