#pragma once

#include "svpf/model.hpp"

namespace example {

/// A level that two gauges read, either of which may be silent. The first also feels a known
/// covariate u, such as the temperature. The Kalman filter gives its exact answers.
///
///     x_t = phi x_{t-1} + sigma eta_t
///     y1_t = x_t + beta u_t + tau e1_t,    y2_t = x_t + 2 tau e2_t
struct TwoGauges {
  static constexpr const char* name = "two-gauges";
  static constexpr svpf::Takes takes{.observations = 2, .inputs = 1};

  enum Index { phi, sigma, beta, tau };
  static constexpr std::array parameters{svpf::Parameter{"phi", svpf::Range::correlation, {4, 2}},
                                         svpf::Parameter{"sigma", svpf::Range::scale, {3, 1}},
                                         svpf::Parameter{"beta", svpf::Range::real, {0, 2}},
                                         svpf::Parameter{"tau", svpf::Range::scale, {3, 1}}};

  template <class Real>
  using Readings = std::array<svpf::Observed<Real>, 2>;

  template <class Real>
  SVPF_HD svpf::Normal<Real> initial(const svpf::Values<Real>& /*p*/) const {
    return {0.0F, 1.0F};
  }

  template <class Real>
  SVPF_HD svpf::Normal<Real> transition(Real x, const svpf::Values<Real>& p,
                                        const Readings<Real>& /*previous*/) const {
    return {p[phi] * x, p[sigma]};
  }

  template <class Real>
  SVPF_HD Real log_observation(const Readings<Real>& y, Real x, const svpf::Values<Real>& p,
                               const std::array<Real, 1>& u) const {
    Real sum = 0.0F;
    if (y[0].seen) {
      sum = sum + svpf::log_density(svpf::Normal<Real>{x + p[beta] * u[0], p[tau]}, y[0].y);
    }
    if (y[1].seen) {
      sum = sum + svpf::log_density(svpf::Normal<Real>{x, 2.0F * p[tau]}, y[1].y);
    }
    return sum;
  }

  static std::array<double, 2> draw_observation(double x, const svpf::Values<double>& p,
                                                svpf::Random& random,
                                                const std::array<double, 1>& u) {
    return {x + p[beta] * u[0] + p[tau] * random.normal(), x + 2 * p[tau] * random.normal()};
  }

  template <class Real>
  SVPF_HD Real resolution(const svpf::Values<Real>& p) const {
    return 0.7F * p[tau];
  }
};

}  // namespace example
