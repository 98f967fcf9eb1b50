#pragma once

#include "svpf/models/sv_t.hpp"

namespace released {

/// A state that only a bank can follow, with two gauges a step and a known offset:
///
///     x_t = phi x_{t-1} + eta_t,    y_t = x_t + u_t + eps_t, twice
struct Gauges {
  static constexpr const char* name = "gauges";
  static constexpr int states = 1;
  static constexpr std::array state_names{"level"};
  static constexpr svpf::Takes takes{.observations = 2, .inputs = 1};
  static constexpr std::array parameters{svpf::Parameter{"phi", svpf::Range::probability, {2, 2}}};

  template <class Real>
  using State = std::array<Real, states>;

  template <class Real>
  SVPF_HD State<Real> initial(const svpf::Values<Real>& /*p*/, const State<Real>& z) const {
    return z;
  }

  template <class Real>
  SVPF_HD State<Real> propagate(const State<Real>& x, const svpf::Values<Real>& p,
                                const State<Real>& z) const {
    return {p[0] * x[0] + z[0]};
  }

  template <class Real>
  SVPF_HD Real log_observation(const std::array<svpf::Observed<Real>, 2>& y, const State<Real>& x,
                               const svpf::Values<Real>& /*p*/,
                               const std::array<Real, 1>& inputs) const {
    const svpf::Normal<Real> law{x[0] + inputs[0], 1.0F};
    return (y[0].seen ? svpf::log_density(law, y[0].y) : Real(0.0F)) +
           (y[1].seen ? svpf::log_density(law, y[1].y) : Real(0.0F));
  }
};

/// Derived from a built-in model, with a density of its own that calls its base's.
struct Shifted : svpf::SvT {
  static constexpr const char* name = "shifted";
  using Describes = Shifted;
  static constexpr std::array<int, 0> state_units{};  // The shift is in the data's units.

  template <class Real>
  SVPF_HD Real log_observation(Real y, Real x, const svpf::Values<Real>& p) const {
    return SvT::log_observation(y - 1.0F, x, p);
  }

  static svpf::Noise noise(const svpf::Values<double>& p) { return {.mean = 1, .nu = p[nu]}; }
};

}  // namespace released
