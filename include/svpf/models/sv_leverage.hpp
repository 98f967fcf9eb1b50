#pragma once

#include "svpf/models/sv.hpp"

namespace svpf {

/// Stochastic volatility with corr(eps_t, eta_{t+1}) = rho: today's fall raises tomorrow's risk.
struct SvLeverage : Sv {
  static constexpr const char* name = "sv-leverage";
  using Describes = SvLeverage;

  static constexpr int rho = 3;
  static constexpr std::array parameters{
      Sv::parameters[mu], Sv::parameters[phi], Sv::parameters[sigma],
      Parameter{"rho", Range::correlation, {4, 4}, Unit::none, -0.5}};

  template <class Real>
  SVPF_HD Normal<Real> transition(Real x, const Values<Real>& p, Observed<Real> previous) const {
    const Normal<Real> plain = Sv::transition(x, p, previous);
    if (!previous.seen) {
      return plain;
    }
    // A shock near the bound has no weight. Beyond it, the next state could overflow.
    const Real eps =
        fmin(fmax(previous.y * exp(fmin(-0.5F * x, Real(80.0F))), Real(-1e4F)), Real(1e4F));
    return {plain.mean + plain.sd * p[rho] * eps, plain.sd * sqrt(one_minus_square(p, rho))};
  }

  /// Such a shock can throw a particle so low that a zero return would give it a NaN weight.
  template <class Real>
  SVPF_HD Real log_observation(Real y, Real x, const Values<Real>& p) const {
    return Sv::log_observation(y, fmax(x, Real(-80.0F)), p);
  }

  static Dynamics dynamics(const Values<double>& p) { return {p[mu], p[phi], p[sigma], p[rho]}; }
};

}  // namespace svpf
