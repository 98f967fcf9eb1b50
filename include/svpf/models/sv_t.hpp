#pragma once

#include "svpf/models/sv.hpp"

namespace svpf {

/// Stochastic volatility whose eps is Student-t with nu degrees of freedom, scaled to variance 1.
struct SvT : Sv {
  static constexpr const char* name = "sv-t";
  using Describes = SvT;

  static constexpr int nu = 3;
  static constexpr std::array parameters{
      Sv::parameters[mu], Sv::parameters[phi], Sv::parameters[sigma],
      Parameter{"nu", Range::above_two, {1, 0.1}, Unit::none, 8}};

  template <class Real>
  SVPF_HD Real log_observation(Real y, Real x, const Values<Real>& p) const {
    return log_normaliser(p[nu]) - 0.5F * (x + (p[nu] + 1.0F) * log_one_plus(ratio(y, x, p)));
  }

  template <class Real>
  SVPF_HD Normal<Real> guide(Real y, Normal<Real> prior, const Values<Real>& p) const {
    const Real r = ratio(y, prior.mean, p);
    const Real pull = 0.5F * (p[nu] + 1.0F) * r / (1.0F + r);
    return newton_step(prior, pull - 0.5F, pull / (1.0F + r));
  }

  static Noise noise(const Values<double>& p) { return {.nu = p[nu]}; }

 private:
  template <class Real>
  static SVPF_HD Real excess(Real dof) {
    return fmax(dof - 2.0F, Real(1e-6F));
  }

  template <class Real>
  static SVPF_HD Real ratio(Real y, Real x, const Values<Real>& p) {
    return y * y * exp(-x) / excess(p[nu]);
  }

  /// A large nu multiplies this by nu, so a small r must not be rounded away in 1 + r.
  template <class Real>
  static SVPF_HD Real log_one_plus(Real r) {
    return select(r < 0.01F, r * (1.0F - r * (0.5F - r * Real(1.0 / 3))), log(1.0F + r));
  }

  /// log(Gamma((nu + 1) / 2) / Gamma(nu / 2) / sqrt(pi (nu - 2))), within 3e-7: the asymptotic
  /// series of the ratio at nu + 4, brought down by two steps of Gamma's recurrence.
  template <class Real>
  static SVPF_HD Real log_normaliser(Real dof) {
    const Real u = 1.0F / (dof + 4.0F);
    const Real q = u * u;
    const Real series = u * (-0.25F + q * (Real(1.0 / 24) + q * (-0.05F + q * Real(17.0 / 112))));
    const Real recurrence = dof * (dof + 2.0F) / ((dof + 1.0F) * (dof + 3.0F));
    return series + 0.5F * log(square(recurrence) / (u * excess(dof))) - Real(kHalfLogTwoPi);
  }
};

}  // namespace svpf
