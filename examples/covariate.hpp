#pragma once

#include "svpf/laws.hpp"
#include "svpf/models/sv.hpp"

namespace example {

/// Stochastic volatility with a covariate u, such as the day's volume, in the log-variance and in
/// the mean. The second input is the return before. It is built as the module `svx.so`.
///
///     x_t = mu + phi (x_{t-1} - mu) + gamma u_t + sigma eta_t
///     y_t = b0 + b1 y_{t-1} + b2 u_t + exp(x_t / 2) eps_t
struct Svx : svpf::Sv {
  static constexpr const char* name = "svx";
  static constexpr svpf::Takes takes{.inputs = 2};
  /// So a grid can follow the state.
  static constexpr bool inputs_move_only_mean = true;

  enum More { gamma = 3, b0, b1, b2 };
  static constexpr std::array parameters{Sv::parameters[mu],
                                         Sv::parameters[phi],
                                         Sv::parameters[sigma],
                                         svpf::Parameter{"gamma", svpf::Range::real, {0, 1}},
                                         svpf::Parameter{"b0", svpf::Range::real, {0, 1}},
                                         svpf::Parameter{"b1", svpf::Range::real, {0, 1}},
                                         svpf::Parameter{"b2", svpf::Range::real, {0, 1}}};

  template <class Real>
  SVPF_HD svpf::Normal<Real> transition(Real x, const svpf::Values<Real>& p,
                                        svpf::Observed<Real> previous,
                                        const std::array<Real, 2>& inputs) const {
    const svpf::Normal<Real> plain = Sv::transition(x, p, previous);
    return {plain.mean + p[gamma] * inputs[0], plain.sd};
  }

  template <class Real>
  SVPF_HD svpf::laws::Normal<Real> observation(Real x, const svpf::Values<Real>& p,
                                               svpf::Observed<Real> /*previous*/,
                                               const std::array<Real, 2>& inputs) const {
    return {p[b0] + p[b1] * inputs[1] + p[b2] * inputs[0], exp(0.5F * x), 0.5F * x};
  }
};

}  // namespace example
