#pragma once

#include "svpf/laws.hpp"

namespace example {

/// Stochastic volatility whose level switches between two regimes (So, Lam and Li 1998), for
/// returns in percent. It is built as the module `mssv.so`.
///
///     x_t = m_t + phi (x_{t-1} - m_t) + sigma eta_t,    m_t = mu + gap s_t
///     y_t = exp(x_t / 2) eps_t
///
/// The regime s goes to 1 with the chance `up`, and back with the chance `down`.
struct Mssv {
  static constexpr const char* name = "mssv";
  static constexpr int regimes = 2;
  static constexpr std::array state_names{"x", "regime"};
  static constexpr bool returns = true;

  enum Index { mu, phi, sigma, gap, up, down };
  static constexpr std::array parameters{
      svpf::Parameter{"mu", svpf::Range::real, {0, 3}},
      svpf::Parameter{"phi", svpf::Range::correlation, {20, 1.5}},
      svpf::Parameter{"sigma", svpf::Range::scale, {2.5, 0.025}},
      svpf::Parameter{"gap", svpf::Range::scale, {2, 4}},
      svpf::Parameter{"up", svpf::Range::probability, {2, 200}},
      svpf::Parameter{"down", svpf::Range::probability, {2, 200}}};

  template <class Real>
  using Moves = svpf::laws::Mixture<svpf::laws::Normal, Real, 2>;
  template <class Real>
  using State = std::array<Real, 2>;

  template <class Real>
  SVPF_HD Moves<Real> initial(const svpf::Values<Real>& p) const {
    const Real high = p[up] / (p[up] + p[down]);
    const Real sd = p[sigma] / sqrt(p.one_minus_square(phi));
    return {{{{1.0F - high, {p[mu], sd}, 0}, {high, {p[mu] + p[gap], sd}, 1}}}};
  }

  template <class Real>
  SVPF_HD Moves<Real> transition(const State<Real>& s, const svpf::Values<Real>& p,
                                 svpf::Observed<Real> /*previous*/) const {
    const auto is_high = s[1] > 0.5F;
    const Real mean = s[0] - p.one_minus(phi) * (s[0] - p[mu]);
    return {{{{svpf::select(is_high, p[down], p.one_minus(up)), {mean, p[sigma]}, 0},
              {svpf::select(is_high, p.one_minus(down), p[up]),
               {mean + p.one_minus(phi) * p[gap], p[sigma]},
               1}}}};
  }

  /// This spares the grid from finding it at every step.
  template <class Real>
  SVPF_HD Real resolution(const svpf::Values<Real>& /*p*/) const {
    return 0.6F;
  }

  template <class Real>
  SVPF_HD svpf::laws::Normal<Real> observation(const State<Real>& s,
                                               const svpf::Values<Real>& /*p*/) const {
    return {0.0F, exp(0.5F * s[0]), 0.5F * s[0]};
  }
};

}  // namespace example
