#pragma once

#include "svpf/model.hpp"

namespace example {

/// An autoregression seen through uniform noise, as a price is through its tick. A particle that
/// is further than `width` from the observation has no weight, so a whole cloud can die.
///
///     x_t = phi x_{t-1} + sigma eta_t,    y_t = x_t + Uniform(-width, width)
struct BoundedNoise {
  static constexpr const char* name = "bounded-noise";
  static constexpr bool gridded = false;  // No grid resolves a step.

  enum Index { phi, sigma, width };
  static constexpr std::array parameters{svpf::Parameter{"phi", svpf::Range::correlation, {4, 2}},
                                         svpf::Parameter{"sigma", svpf::Range::scale, {3, 1}},
                                         svpf::Parameter{"width", svpf::Range::scale, {3, 1}}};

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
    return svpf::select(svpf::square(y - x) < svpf::square(p[width]), -log(2.0F * p[width]),
                        Real(-svpf::kInfinity));
  }
};

}  // namespace example
