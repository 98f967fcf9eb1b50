#include "host/model/binding.hpp"

#include <algorithm>

#include "host/model/parameter_space.hpp"
#include "host/model/promises.hpp"
#include "host/text/message.hpp"

namespace svpf::detail {

void Binding::require(Kernels group) const {
  if ((compiled & group) == 0) {
    throw InputError(message("model '{}' was compiled without the kernels that this needs", name));
  }
}

void complete(Binding& model) {
  for (const Parameter& parameter : model.parameters) {
    const bool fits = parameter.unit == Unit::none || parameter.range == Range::real ||
                      (parameter.unit == Unit::y &&
                       (parameter.range == Range::scale || parameter.range == Range::positive));
    if (!fits) {
      throw InputError(message("the unit of parameter '{}' of model '{}' does not fit its range",
                               parameter.name, model.name));
    }
    const bool has_ends = parameter.low != 0 || parameter.high != 1;
    if (has_ends && !(parameter.range == Range::bounded && parameter.low < parameter.high &&
                      parameter.high - parameter.low < 1e30)) {
      throw InputError(
          message("the `low` and `high` of parameter '{}' of model '{}' must be finite and in "
                  "order, and need Range::bounded",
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
  if (model.volatility && !model.has_law && !has_units && model.size() > 0 &&
      model.parameters[0].range == Range::real) {
    model.parameters[0].unit = Unit::log_variance;
  }
  try_promises(model);
}

}  // namespace svpf::detail
