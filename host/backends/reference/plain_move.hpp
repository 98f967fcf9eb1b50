#pragma once

#include <algorithm>
#include <cmath>

#include "host/backends/cloud.hpp"

namespace svpf::detail {

/// One particle's move, as the tangent and smooth filters see it from other parameters.
struct PlainMove {
  const PlainModel& model;
  const Step& step;
  PlainState before;
  PlainState x;

  [[nodiscard]] double log_factor(const Values<double>& p) const {
    return model.log_transition(x, before, p, step.previous, step.now) +
           (step.now.any() ? model.log_observation(step.previous, step.now, x, p) : 0) +
           (step.index == 0 ? model.log_initial(before, p) : 0);
  }

  [[nodiscard]] double ratio(const Values<double>& other, const Values<double>& pivot) const {
    return std::exp(log_factor(other) - log_factor(pivot));
  }

  /// By central differences, so that it checks the other back ends' dual numbers.
  [[nodiscard]] double slope(const Values<double>& p, int k) const {
    const double room = std::min(std::abs(p[k]), std::abs(p.one_minus(k)));
    const double h = 1e-5 * std::max(room, 1e-4);
    const auto at = [&](double shift) {
      Values<double> moved = p;
      moved.value[k] += shift;
      moved.complement[k] -= shift;
      return log_factor(moved);
    };
    return (at(h) - at(-h)) / (2 * h);
  }
};

}  // namespace svpf::detail
