#pragma once

#include "svpf/model.hpp"

namespace released {

/// x_t = phi x_{t-1} + sigma eta_t + 0.1 y_{t-1},    y_t = x_t + eps_t
struct Feedback {
  static constexpr const char* name = "feedback";

  enum Index { phi, sigma };
  static constexpr std::array parameters{svpf::Parameter{"phi", svpf::Range::correlation, {4, 2}},
                                         svpf::Parameter{"sigma", svpf::Range::scale, {3, 1}}};

  template <class Real>
  SVPF_HD svpf::Normal<Real> initial(const svpf::Values<Real>& /*p*/) const {
    return {0.0F, 1.0F};
  }

  template <class Real>
  SVPF_HD svpf::Normal<Real> transition(Real x, const svpf::Values<Real>& p,
                                        svpf::Observed<Real> previous) const {
    return {x - p.one_minus(phi) * x + (previous.seen ? 0.1F * previous.y : Real(0.0F)), p[sigma]};
  }

  template <class Real>
  SVPF_HD Real log_observation(Real y, Real x, const svpf::Values<Real>& /*p*/) const {
    return svpf::log_density(svpf::Normal<Real>{x, 1.0F}, y);
  }

  template <class Real>
  SVPF_HD Real resolution(const svpf::Values<Real>& /*p*/) const {
    return 0.8F;
  }
};

/// Two independent normals a step, whose sum is seen in noise. The table holds that noise's sd.
struct Pair {
  static constexpr const char* name = "pair";
  static constexpr int states = 2;
  static constexpr std::array<svpf::Parameter, 0> parameters{};

  svpf::Table table;

  template <class Real>
  using State = std::array<Real, states>;

  template <class Real>
  SVPF_HD State<Real> initial(const svpf::Values<Real>& /*p*/, const State<Real>& z) const {
    return z;
  }

  template <class Real>
  SVPF_HD State<Real> propagate(const State<Real>& /*x*/, const svpf::Values<Real>& /*p*/,
                                const State<Real>& z) const {
    return z;
  }

  template <class Real>
  SVPF_HD Real log_observation(Real y, const State<Real>& x,
                               const svpf::Values<Real>& /*p*/) const {
    return svpf::log_density(svpf::Normal<Real>{x[0] + x[1], table[Real(0.0F)]}, y);
  }
};

}  // namespace released
