#include "host/model/binding.hpp"

#include <algorithm>

#include "host/text/message.hpp"

namespace svpf::detail {

void complete(Binding& model) {
  for (const Parameter& parameter : model.parameters) {
    const bool fits = parameter.unit == Unit::none || parameter.range == Range::real ||
                      (parameter.unit == Unit::y && parameter.range == Range::scale);
    if (!fits) {
      throw InputError(message("the unit of parameter '{}' of model '{}' does not fit its range",
                               parameter.name, model.name));
    }
  }
  if (model.state_units.empty()) {
    model.state_units.resize(model.states);
    model.state_units[0] = model.volatility ? Unit::log_variance : Unit::none;
  }
  while (std::ssize(model.state_names) < model.states) {
    const std::size_t k = model.state_names.size();
    model.state_names.push_back(k == 0 ? "x" : "x" + std::to_string(k + 1));
  }
  const bool has_units = std::any_of(model.parameters.begin(), model.parameters.end(),
                                     [](const Parameter& p) { return p.unit != Unit::none; });
  if (model.volatility && !has_units && model.size() > 0 &&
      model.parameters[0].range == Range::real) {
    model.parameters[0].unit = Unit::log_variance;
  }
}

}  // namespace svpf::detail
