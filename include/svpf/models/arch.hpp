#pragma once

#include "svpf/model.hpp"

namespace svpf {

/// ARCH in noise, the test bed of Desbouvries, Petetin and Monfrini. Both p(y | x_prev) and
/// p(x | x_prev, y) are normal, so it has the optimal SIR and the fully adapted APF.
///
///     x_t = sqrt(b0 + b1 x_{t-1}^2) u_t,    y_t = x_t + sqrt(r) v_t,    x_0, u, v ~ N(0, 1)
struct Arch {
  static constexpr const char* name = "arch";
  using Describes = Arch;
  /// Its tails are too heavy for the refresh's grids, so a bank of particle filters serves it.
  static constexpr bool gridded = false;

  enum Index { b0, b1, r };
  static constexpr std::array parameters{Parameter{"b0", Range::scale, {1, 1}, Unit::none, 1},
                                         Parameter{"b1", Range::scale, {1, 0.1}, Unit::none, 0.5},
                                         Parameter{"r", Range::scale, {1, 1}, Unit::none, 1}};

  template <class Real>
  SVPF_HD Normal<Real> initial(const Values<Real>& /*p*/) const {
    return {0.0F, 1.0F};
  }

  template <class Real>
  SVPF_HD Normal<Real> transition(Real x, const Values<Real>& p,
                                  Observed<Real> /*previous*/) const {
    return {0.0F, sqrt(p[b0] + p[b1] * x * x)};
  }

  template <class Real>
  SVPF_HD Real log_observation(Real y, Real x, const Values<Real>& p) const {
    return log_density(Normal<Real>{x, sqrt(p[r])}, y);
  }

  static double draw_observation(double x, const Values<double>& p, Random& random) {
    return x + sqrt(p[r]) * random.normal();
  }

  /// p(x | x_prev, y), where `prior` is the transition from x_prev.
  template <class Real>
  SVPF_HD Normal<Real> guide(Real y, Normal<Real> prior, const Values<Real>& p) const {
    const Real gain = square(prior.sd) / (square(prior.sd) + p[r]);
    return {gain * y, sqrt(gain * p[r])};
  }

  /// log p(y | x_prev)
  template <class Real>
  SVPF_HD Real log_look_ahead(Real y, Normal<Real> prior, const Values<Real>& p) const {
    return log_density(Normal<Real>{0.0F, sqrt(square(prior.sd) + p[r])}, y);
  }
};

}  // namespace svpf
