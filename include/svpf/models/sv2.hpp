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
  /// One return says so little of x that few nodes will do.
  static constexpr NormalNodes normal_nodes{13, 0.8F};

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

  /// What depends on the parameters alone. The arrays are of the slow factor and the fast one.
  template <class Real>
  struct Constants : Values<Real> {
    Real excess;  ///< nu - 2
    Real power;   ///< (nu + 1) / 2
    Real a;       ///< Hansen's a and b
    Real b;
    Real left;  ///< 1 / ((1 -+ skew)^2 (nu - 2))
    Real right;
    Real log_peak;
    std::array<Real, 2> pull;  ///< sigma rho sqrt(nu + 1)
    std::array<Real, 2> own;   ///< sigma sqrt(1 - rho^2)
    Real own_sd;               ///< of both together

    SVPF_HD Constants(const Values<Real>& p) : Values<Real>(p) {
      const Real log_c = detail::log_student_peak(p[nu]);
      excess = detail::excess(p[nu]);
      power = 0.5F * (p[nu] + 1.0F);
      a = 4.0F * p[skew] * exp(log_c) * (p[nu] - 2.0F) / (p[nu] - 1.0F);
      b = sqrt(1.0F + 3.0F * square(p[skew]) - a * a);
      left = 1.0F / (square(p.one_minus(skew)) * excess);
      right = 1.0F / (square(1.0F + p[skew]) * excess);
      log_peak = log_c + log(b);
      const Real root = sqrt(p[nu] + 1.0F);
      pull = {p[sigma] * p[rho] * root, p[sigma_fast] * p[rho_fast] * root};
      own = {p[sigma] * sqrt(p.one_minus_square(rho)),
             p[sigma_fast] * sqrt(p.one_minus_square(rho_fast))};
      own_sd = sqrt(square(own[0]) + square(own[1]));
    }
  };
  /// As an argument, it takes plain `Values` too.
  template <class Real>
  using Given = std::type_identity_t<Constants<Real>>;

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
  SVPF_HD State<Real> propagate(const State<Real>& s, const Given<Real>& p, const State<Real>& z,
                                Observed<Real> previous) const {
    if (!previous.seen) {
      return decayed(s, p, p[sigma] * mixed(p[rho] * p[rho_fast], z), p[sigma_fast] * z[1]);
    }
    const Real pull = bounded(shock(previous.y, s[0], p), p.excess);
    return decayed(s, p, p.pull[0] * pull + p.own[0] * z[0], p.pull[1] * pull + p.own[1] * z[1]);
  }

  template <class Real>
  SVPF_HD Real log_observation(Real y, const State<Real>& s, const Given<Real>& p) const {
    const Real w = p.b * shock(y, s[0], p) + p.a;
    const Real ratio = w * w * select(w < 0.0F, p.left, p.right);
    return p.log_peak - 0.5F * s[0] - p.power * detail::log_one_plus(ratio);
  }

  template <class Real>
  SVPF_HD Normal<Real> next_log_variance(const State<Real>& s, const Given<Real>& p,
                                         Observed<Real> last) const {
    if (!last.seen) {
      const Real shared = p[sigma] * p[rho] + p[sigma_fast] * p[rho_fast];
      return {decayed(s, p, Real(0.0F), Real(0.0F))[0], sqrt(square(p.own_sd) + square(shared))};
    }
    const Real pull = bounded(shock(last.y, s[0], p), p.excess);
    return {decayed(s, p, p.pull[0] * pull, p.pull[1] * pull)[0], p.own_sd};
  }

  static Noise noise(const Values<double>& p) { return {p[mean], p[nu], p[skew]}; }
  static Dynamics dynamics(const Values<double>& p) {
    return {p[mu], p[phi], p[sigma], p[rho], p[phi_fast], p[sigma_fast], p[rho_fast], true};
  }

  /// psi
  template <class Real>
  static SVPF_HD Real tamed(Real eps, Real dof) {
    return sqrt(dof + 1.0F) * bounded(eps, detail::excess(dof));
  }

 protected:
  /// psi / sqrt(nu + 1). The clamp changes nothing but keeps the square in float32.
  template <class Real>
  static SVPF_HD Real bounded(Real eps, Real excess) {
    eps = fmin(fmax(eps, Real(-1e15F)), Real(1e15F));
    return eps / sqrt(excess + eps * eps);
  }

  /// The next state, given each factor's shock.
  template <class Real>
  static SVPF_HD State<Real> decayed(const State<Real>& s, const Values<Real>& p, Real slow,
                                     Real fast) {
    const Real level = s[0] - s[1];  // mu + a
    const Real b = p[phi_fast] * s[1] + fast;
    return {level - p.one_minus(phi) * (level - p[mu]) + slow + b, b};
  }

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
