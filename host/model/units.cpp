#include "host/model/units.hpp"

#include <algorithm>
#include <cmath>

namespace svpf::detail {

Datum<double> Units::scaled(const Binding& model, Datum<double> datum) const {
  const double factor = std::exp(-level / 2);
  for (double& y : datum.y) {
    y *= factor;
  }
  datum.inputs.at(model.takes.inputs) *= factor;  // any measure
  return datum;
}

double Units::scaled(const Parameter& parameter, double theta) const {
  if (parameter.unit == Unit::none) {
    return theta;
  }
  if (parameter.range == Range::positive) {
    return theta - level / 2;
  }
  // A scale's theta is the log of its square.
  const bool shifts = parameter.unit == Unit::log_variance || parameter.range == Range::scale;
  return shifts ? theta - level : theta * std::exp(-level / 2);
}

Prior Units::scaled(const Parameter& parameter, Prior prior) const {
  if (parameter.unit != Unit::y) {
    return {scaled(parameter, prior.a), prior.b};
  }
  if (parameter.range == Range::positive) {
    return {prior.a, prior.b * std::exp(level / 2)};
  }
  return parameter.range == Range::scale
             ? Prior{prior.a, prior.b * std::exp(-level)}
             : Prior{scaled(parameter, prior.a), scaled(parameter, prior.b)};
}

Prior Units::own_prior(const Parameter& parameter) const {
  return Units{level - typical}.scaled(parameter, parameter.prior);
}

double Units::restored(Unit unit, double value) const {
  if (unit == Unit::y) {
    return value * std::exp(level / 2);
  }
  return unit == Unit::log_variance ? value + level : value;
}

MeanSd Units::restored(Unit unit, MeanSd value) const {
  return {restored(unit, value.mean), unit == Unit::y ? restored(unit, value.sd) : value.sd};
}

bool needs_units(const Binding& model) {
  return model.returns || model.has_units ||
         std::any_of(model.parameters.begin(), model.parameters.end(),
                     [](const Parameter& parameter) { return parameter.unit != Unit::none; });
}

}  // namespace svpf::detail
