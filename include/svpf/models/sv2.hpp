#pragma once

#include "svpf/detail/student.hpp"
#include "svpf/models/sv.hpp"

namespace svpf {

/// Stochastic volatility with a slow factor a and a fast one b, leverage on both, a mean, and
/// Hansen's (1994) skewed t for eps. The state is the log-variance x, and b.
///
///     y_t = mean + exp(x_t / 2) eps_t,    x_t = mu + a_t + b_t
///     a_{t+1} = phi a_t + sigma (rho psi_t + sqrt(1 - rho^2) eta_t)
///     b_{t+1} = the same with phi_fast, sigma_fast, rho_fast and a normal of its own
///     psi_t = eps_t sqrt((nu + 1) / (nu - 2 + eps_t^2))
///
/// psi is the shock without its heavy tail, so that one crash moves the volatility a bounded
/// amount. After a missing return it is a standard normal.
struct Sv2 {
  static constexpr const char* name = "sv2";
  static constexpr bool volatility = true;
  using Describes = Sv2;

  static constexpr int states = 2;
  static constexpr std::array state_names{"x", "fast"};
  static constexpr std::array state_units{Unit::log_variance, Unit::none};
  /// A Gaussian filter can follow the state. See docs/models.md.
  static constexpr bool nearly_normal = true;

  enum Index { mu, phi, sigma, rho, phi_fast, sigma_fast, rho_fast, nu, skew, mean };
  static constexpr std::array parameters{
      Sv::parameters[Sv::mu],
      Parameter{"phi", Range::correlation, {100, 1.5}, Unit::none, 0.99},
      Parameter{"sigma", Range::scale, {2.5, 0.025}, Unit::none, 0.1},
      Parameter{"rho", Range::correlation, {2, 2}, Unit::none, -0.5},
      Parameter{"phi_fast", Range::correlation, {10, 2}, Unit::none, 0.8},
      Parameter{"sigma_fast", Range::scale, {1.5, 0.05}, Unit::none, 0.25},
      Parameter{"rho_fast", Range::correlation, {2, 2}, Unit::none, -0.7},
      Parameter{"nu", Range::above_two, {1, 0.1}, Unit::none, 10},
      Parameter{"skew", Range::correlation, {10, 10}, Unit::none, -0.1},
      Parameter{"mean", Range::real, {0, 0.1}, Unit::y, 0}};

  template <class Real>
  using State = std::array<Real, states>;

  /// The stationary law.
  template <class Real>
  SVPF_HD State<Real> initial(const Values<Real>& p, const State<Real>& z) const {
    const Real slow = sqrt(p.one_minus_square(phi));
    const Real fast = sqrt(p.one_minus_square(phi_fast));
    const Real apart = fmax(p.one_minus(phi) + p[phi] * p.one_minus(phi_fast), Real(1e-12F));
    const Real b = p[sigma_fast] / fast * z[1];
    return {p[mu] + p[sigma] / slow * mixed(p[rho] * p[rho_fast] * slow * fast / apart, z) + b, b};
  }

  template <class Real>
  SVPF_HD State<Real> propagate(const State<Real>& s, const Values<Real>& p, const State<Real>& z,
                                Observed<Real> previous) const {
    Real slow = mixed(p[rho] * p[rho_fast], z);
    Real fast = z[1];
    if (previous.seen) {
      const Real psi = tamed(shock(previous.y, s[0], p), p[nu]);
      slow = p[rho] * psi + sqrt(p.one_minus_square(rho)) * z[0];
      fast = p[rho_fast] * psi + sqrt(p.one_minus_square(rho_fast)) * z[1];
    }
    const Real level = s[0] - s[1];  // mu + a
    const Real b = p[phi_fast] * s[1] + p[sigma_fast] * fast;
    return {level - p.one_minus(phi) * (level - p[mu]) + p[sigma] * slow + b, b};
  }

  template <class Real>
  SVPF_HD Real log_observation(Real y, const State<Real>& s, const Values<Real>& p) const {
    const Real log_c = detail::log_student_peak(p[nu]);
    const Real a = 4.0F * p[skew] * exp(log_c) * (p[nu] - 2.0F) / (p[nu] - 1.0F);
    const Real b = sqrt(1.0F + 3.0F * square(p[skew]) - a * a);
    const Real w = b * shock(y, s[0], p) + a;
    const Real side = select(w < 0.0F, p.one_minus(skew), 1.0F + p[skew]);
    const Real ratio = w * w / (square(side) * detail::excess(p[nu]));
    return log_c + log(b) - 0.5F * (s[0] + (p[nu] + 1.0F) * detail::log_one_plus(ratio));
  }

  template <class Real>
  SVPF_HD Normal<Real> next_log_variance(const State<Real>& s, const Values<Real>& p,
                                         Observed<Real> last) const {
    const Real own = square(p[sigma]) * p.one_minus_square(rho) +
                     square(p[sigma_fast]) * p.one_minus_square(rho_fast);
    const Real pull = p[sigma] * p[rho] + p[sigma_fast] * p[rho_fast];
    return {propagate(s, p, {0.0F, 0.0F}, last)[0], sqrt(last.seen ? own : own + square(pull))};
  }

  static Noise noise(const Values<double>& p) { return {p[mean], p[nu], p[skew]}; }
  static Dynamics dynamics(const Values<double>& p) {
    return {p[mu], p[phi], p[sigma], p[rho], p[phi_fast], p[sigma_fast], p[rho_fast], true};
  }

  /// psi. The bound changes nothing but keeps the square in float32.
  template <class Real>
  static SVPF_HD Real tamed(Real eps, Real dof) {
    eps = fmin(fmax(eps, Real(-1e15F)), Real(1e15F));
    return eps * sqrt((dof + 1.0F) / (detail::excess(dof) + eps * eps));
  }

 private:
  /// eps
  template <class Real>
  static SVPF_HD Real shock(Real y, Real x, const Values<Real>& p) {
    return (y - p[mean]) * exp(-0.5F * x);
  }

  /// A standard normal whose correlation with z[1] is r.
  template <class Real>
  static SVPF_HD Real mixed(Real r, const State<Real>& z) {
    return r * z[1] + sqrt(fmax(1.0F - r * r, Real(0.0F))) * z[0];
  }
};

}  // namespace svpf
