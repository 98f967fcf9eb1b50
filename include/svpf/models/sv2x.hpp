#pragma once

#include "svpf/models/sv2.hpp"

namespace svpf {

/// `Sv2`, whose factors also move with a measure m of each period's volatility: its range, or the
/// root of its realized variance. The measure has no density. Where it is missing, s is 0.
///
///     a_{t+1} += gain s_t,    b_{t+1} += gain_fast s_t
///     s_t = g(m_t exp(-x_t / 2)) - discount g(|eps_t|),    g(v) = min(v / kappa, 3) - 1
///
/// kappa is the mean of |eps| without its skew.
struct Sv2x : Sv2 {
  static constexpr const char* name = "sv2x";
  static constexpr bool measured = true;
  using Describes = Sv2x;

  static constexpr int gain = mean + 1;
  static constexpr int gain_fast = mean + 2;
  static constexpr int discount = mean + 3;
  static constexpr auto parameters = [] {
    std::array<Parameter, discount + 1> all{};
    for (int k = 0; k < gain; ++k) {
      all[k] = Sv2::parameters[k];
    }
    all[gain] = {"gain", Range::real, {0.1, 0.1}};
    all[gain_fast] = {"gain_fast", Range::real, {0.1, 0.2}};
    all[discount] = {"discount", Range::real, {0.3, 0.3}};
    return all;
  }();

  template <class Real>
  struct Constants : Sv2::Constants<Real> {
    Real per_kappa;

    SVPF_HD Constants(const Values<Real>& p)
        : Sv2::Constants<Real>(p),
          per_kappa(this->b * (p[nu] - 1.0F) * exp(-this->log_peak) / (2.0F * this->excess)) {}
  };
  template <class Real>
  using Given = std::type_identity_t<Constants<Real>>;

  template <class Real>
  SVPF_HD State<Real> propagate(const State<Real>& s, const Given<Real>& p, const State<Real>& z,
                                Measured<Real> previous) const {
    const State<Real> next = Sv2::propagate<Real>(s, p, z, previous);
    if (!previous.seen) {
      return next;
    }
    const Real push = surprise(s[0], p, previous);
    return {next[0] + (p[gain] + p[gain_fast]) * push, next[1] + p[gain_fast] * push};
  }

  template <class Real>
  SVPF_HD Normal<Real> next_log_variance(const State<Real>& s, const Given<Real>& p,
                                         Measured<Real> last) const {
    const Normal<Real> next = Sv2::next_log_variance<Real>(s, p, last);
    if (!last.seen) {
      return next;
    }
    return {next.mean + (p[gain] + p[gain_fast]) * surprise(s[0], p, last), next.sd};
  }

  static Dynamics dynamics(const Values<double>& p) {
    Dynamics all = Sv2::dynamics(p);
    all.gain = p[gain];
    all.gain_fast = p[gain_fast];
    all.discount = p[discount];
    return all;
  }

  /// g, of v / kappa
  template <class Real>
  static SVPF_HD Real capped(Real size) {
    return fmin(size, Real(3.0F)) - 1.0F;
  }

 private:
  /// s
  template <class Real>
  static SVPF_HD Real surprise(Real x, const Given<Real>& p, const Measured<Real>& last) {
    const Real unit = exp(-0.5F * x) * p.per_kappa;
    return Real(last.measured ? 1.0F : 0.0F) *
           (capped(last.measure * unit) - p[discount] * capped(abs(last.y - p[mean]) * unit));
  }
};

}  // namespace svpf
