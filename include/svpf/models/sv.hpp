#pragma once

#include "svpf/model.hpp"

namespace svpf {

/// Stochastic volatility; x is the log-variance, and eta and eps are standard normal.
///
///     x_t = mu + phi (x_{t-1} - mu) + sigma eta_t
///     y_t = exp(x_t / 2) eps_t
struct Sv {
  static constexpr const char* name = "sv";
  /// x is the log-variance of y, and parameters 0 and 1 are its level and persistence.
  static constexpr bool volatility = true;

  /// `state_units`, `noise` and `dynamics` hold for this struct alone. One that is derived from it
  /// has them only if it names itself here, and otherwise has its risk from `log_observation`.
  using Describes = Sv;
  static constexpr std::array state_units{Unit::log_variance};

  enum Index { mu, phi, sigma };
  // The priors of phi and sigma are those of Kim, Shephard and Chib (1998).
  static constexpr std::array parameters{
      Parameter{"mu", Range::real, {0, 3}, Unit::log_variance, 0},
      Parameter{"phi", Range::correlation, {20, 1.5}, Unit::none, 0.97},
      Parameter{"sigma", Range::scale, {2.5, 0.025}, Unit::none, 0.15}};

  template <class Real>
  SVPF_HD Normal<Real> initial(const Values<Real>& p) const {
    return {p[mu], p[sigma] / sqrt(one_minus_square(p, phi))};
  }

  template <class Real>
  SVPF_HD Normal<Real> transition(Real x, const Values<Real>& p,
                                  Observed<Real> /*previous*/) const {
    return {x - p.one_minus(phi) * (x - p[mu]), p[sigma]};
  }

  template <class Real>
  SVPF_HD Real log_observation(Real y, Real x, const Values<Real>& /*p*/) const {
    return -0.5F * (x + y * y * exp(-x)) - Real(kHalfLogTwoPi);
  }

  /// Shephard and Pitt's (1997) proposal: log g expanded to second order about the prior mean.
  template <class Real>
  SVPF_HD Normal<Real> guide(Real y, Normal<Real> prior, const Values<Real>& /*p*/) const {
    const Real c = 0.5F * y * y * exp(-prior.mean);
    return newton_step(prior, c - 0.5F, c);
  }

  /// The widest quadrature step that resolves the observation density.
  template <class Real>
  SVPF_HD Real resolution(const Values<Real>& /*p*/) const {
    return 0.6F;
  }

  static Noise noise(const Values<double>& /*p*/) { return {}; }
  static Dynamics dynamics(const Values<double>& p) { return {p[mu], p[phi], p[sigma]}; }

 protected:
  template <class Real>
  static SVPF_HD Real one_minus_square(const Values<Real>& p, int k) {
    return p.one_minus_square(k);
  }

  template <class Real>
  static SVPF_HD Normal<Real> newton_step(Normal<Real> prior, Real slope, Real curvature) {
    const Real variance = square(prior.sd) / (1.0F + curvature * square(prior.sd));
    return {prior.mean + variance * slope, sqrt(variance)};
  }
};

}  // namespace svpf
