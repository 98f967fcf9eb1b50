#pragma once

#include "svpf/detail/transform.hpp"

namespace svpf::detail {

using PlainState = std::array<double, kMaxStates>;

/// A model in double, one particle at a time. See svpf/detail/traits.hpp for each function.
class PlainModel {
 public:
  using P = Values<double>;
  struct Law {
    double mean;
    double sd;
  };

  virtual ~PlainModel() = default;

  /// The model's own struct, for its compiled kernels.
  [[nodiscard]] virtual const void* object() const = 0;

  [[nodiscard]] virtual P decode(const Theta<double>& theta, bool intercept) const = 0;
  [[nodiscard]] virtual PlainState draw_initial(const P& p, const PlainState& z) const = 0;
  [[nodiscard]] virtual PlainState propagate(const PlainState& x, const P& p,
                                             Observed<double> previous,
                                             const PlainState& z) const = 0;
  [[nodiscard]] virtual double log_observation(double y, const PlainState& x, const P& p) const = 0;
  [[nodiscard]] virtual double log_look_ahead(double y, const PlainState& x, const P& p,
                                              Observed<double> previous) const = 0;

  // The rest is for scalar models only.
  [[nodiscard]] virtual Law initial(const P& p) const = 0;
  [[nodiscard]] virtual Law transition(double x, const P& p, Observed<double> previous) const = 0;
  [[nodiscard]] virtual Law guide(double y, double x, const P& p,
                                  Observed<double> previous) const = 0;
  [[nodiscard]] virtual double log_initial_density(double x, const P& p) const = 0;
  [[nodiscard]] virtual double log_noise_density(double u) const = 0;
  [[nodiscard]] virtual double reach(double depth) const = 0;
  [[nodiscard]] virtual double resolution(const P& p) const = 0;
};

}  // namespace svpf::detail
