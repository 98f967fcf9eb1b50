#pragma once

#include "svpf/model.hpp"

namespace example {

/// An autoregression seen through noise. The Kalman filter gives its exact answers.
///
///     x_t = phi x_{t-1} + sigma eta_t,    y_t = x_t + tau eps_t
struct LinearGaussian {
  static constexpr const char* name = "linear-gaussian";

  enum Index { phi, sigma, tau };
  static constexpr std::array parameters{svpf::Parameter{"phi", svpf::Range::correlation, {4, 2}},
                                         svpf::Parameter{"sigma", svpf::Range::scale, {3, 1}},
                                         svpf::Parameter{"tau", svpf::Range::scale, {3, 1}}};

  template <class Real>
  SVPF_HD svpf::Normal<Real> initial(const svpf::Values<Real>& p) const {
    return {0.0F, p[sigma] / sqrt(p.one_minus(phi) * (1.0F + p[phi]))};
  }

  template <class Real>
  SVPF_HD svpf::Normal<Real> transition(Real x, const svpf::Values<Real>& p,
                                        svpf::Observed<Real> /*previous*/) const {
    return {p[phi] * x, p[sigma]};
  }

  template <class Real>
  SVPF_HD Real log_observation(Real y, Real x, const svpf::Values<Real>& p) const {
    return svpf::log_density(svpf::Normal<Real>{x, p[tau]}, y);
  }

  /// The refresh's grid must be fine enough for the observation density too.
  template <class Real>
  SVPF_HD Real resolution(const svpf::Values<Real>& p) const {
    return 0.8F * p[tau];
  }
};

}  // namespace example
