#pragma once

#include "svpf/detail/student.hpp"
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

  /// What depends on the parameters alone.
  template <class Real>
  struct Constants : Values<Real> {
    Real log_peak;

    SVPF_HD Constants(const Values<Real>& p)
        : Values<Real>(p), log_peak(detail::log_student_peak(p[nu])) {}
  };

  template <class Real>
  SVPF_HD Real log_observation(Real y, Real x,
                               const std::type_identity_t<Constants<Real>>& p) const {
    return p.log_peak - 0.5F * (x + (p[nu] + 1.0F) * detail::log_one_plus(ratio(y, x, p)));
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
  static SVPF_HD Real ratio(Real y, Real x, const Values<Real>& p) {
    return y * y * exp(-x) / detail::excess(p[nu]);
  }
};

}  // namespace svpf
