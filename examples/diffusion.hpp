// Diffusions that are seen now and then. Each Euler step is a step of the filter, and most have no
// observation. The steps' densities multiply to that of the path, which is all that the tangent
// and smooth filters need.
#pragma once

#include <vector>

#include "svpf/filter.hpp"

namespace example {

/// The steps of at most `longest` that lead up to each observation. Their inputs are their length,
/// and the time since the last observation at their end.
inline std::vector<svpf::Observation> euler_steps(const std::vector<double>& gaps,
                                                  const std::vector<double>& y, double longest) {
  std::vector<svpf::Observation> steps;
  for (std::size_t k = 0; k < y.size(); ++k) {
    const int count = static_cast<int>(std::ceil(gaps[k] / longest));
    for (int j = 1; j <= count; ++j) {
      steps.push_back({.y = j == count ? y[k] : svpf::kMissing,
                       .inputs = {gaps[k] / count, gaps[k] * j / count}});
    }
  }
  return steps;
}

template <class Real>
using Times = std::array<Real, 2>;

/// dX = rate (level - X) dt + dW, seen with a normal noise. It starts from its stationary law.
struct OrnsteinUhlenbeck {
  static constexpr const char* name = "ornstein-uhlenbeck";
  static constexpr svpf::Takes takes{.inputs = 2};

  enum Index { rate, level, noise };
  static constexpr std::array parameters{svpf::Parameter{"rate", svpf::Range::scale, {2, 1}},
                                         svpf::Parameter{"level", svpf::Range::real, {0, 3}},
                                         svpf::Parameter{"noise", svpf::Range::scale, {2, 1}}};

  template <class Real>
  SVPF_HD svpf::Normal<Real> initial(const svpf::Values<Real>& p) const {
    return {p[level], sqrt(0.5F / p[rate])};
  }

  template <class Real>
  SVPF_HD svpf::Normal<Real> transition(Real x, const svpf::Values<Real>& p,
                                        svpf::Observed<Real> /*last*/, const Times<Real>& t) const {
    return {x + p[rate] * (p[level] - x) * t[0], sqrt(t[0])};
  }

  template <class Real>
  SVPF_HD Real log_observation(Real y, Real x, const svpf::Values<Real>& p) const {
    return svpf::log_density(svpf::Normal<Real>{x, p[noise]}, y);
  }
};

/// Heston's model. The log price has the variance V, where dV = kappa (theta - V) dt + xi sqrt(V)
/// dW, and its own noise has the correlation rho with dW. It is seen as returns, with no drift.
struct Heston {
  static constexpr const char* name = "heston";
  static constexpr svpf::Takes takes{.inputs = 2};
  static constexpr int states = 3;
  /// V; then, since the last observation, its change and its integral.
  enum Coordinate { variance, change, integral };

  enum Index { kappa, theta, xi, rho };
  // A fit starts at these priors' centres, which suit daily returns in percent.
  static constexpr std::array parameters{svpf::Parameter{"kappa", svpf::Range::scale, {2, 0.005}},
                                         svpf::Parameter{"theta", svpf::Range::scale, {2, 0.5}},
                                         svpf::Parameter{"xi", svpf::Range::scale, {2, 0.02}},
                                         svpf::Parameter{"rho", svpf::Range::correlation, {4, 4}}};

  template <class Real>
  using State = std::array<Real, states>;
  template <class Real>
  using P = svpf::Values<Real>;

  template <class Real>
  SVPF_HD State<Real> initial(const P<Real>& p, const State<Real>& z) const {
    return {svpf::draw(start(p), z[0]), 0.0F, 0.0F};
  }

  template <class Real>
  SVPF_HD State<Real> propagate(const State<Real>& x, const P<Real>& p, const State<Real>& z,
                                svpf::Observed<Real> /*last*/, const Times<Real>& t) const {
    const Real next = svpf::draw(euler(x[variance], p, t[0]), z[0]);
    const Real kept = svpf::select(t[1] > 1.5F * t[0], Real(1.0F), Real(0.0F));
    return {next, kept * x[change] + next - x[variance],
            kept * x[integral] + positive(x[variance]) * t[0]};
  }

  /// Given the path of V, the return is normal, and that path reveals the integral of sqrt(V) dW.
  template <class Real>
  SVPF_HD Real log_observation(Real y, const State<Real>& x, const P<Real>& p,
                               const Times<Real>& t) const {
    const Real shocks = (x[change] - p[kappa] * (p[theta] * t[1] - x[integral])) / p[xi];
    return svpf::log_density(
        svpf::Normal<Real>{p[rho] * shocks, sqrt(p.one_minus_square(rho) * x[integral])}, y);
  }

  // The other two states follow from V whatever the parameters, so they add no density.
  template <class Real>
  SVPF_HD Real log_initial(const State<Real>& x, const P<Real>& p) const {
    return svpf::log_density(start(p), x[variance]);
  }

  template <class Real>
  SVPF_HD Real log_transition(const State<Real>& next, const State<Real>& x, const P<Real>& p,
                              svpf::Observed<Real> /*last*/, const Times<Real>& t) const {
    return svpf::log_density(euler(x[variance], p, t[0]), next[variance]);
  }

 private:
  /// An Euler step can take V below zero. It then counts as all but zero, and drifts back.
  template <class Real>
  static SVPF_HD Real positive(Real v) {
    return fmax(v, Real(1e-3F));
  }

  /// With the stationary mean and variance.
  template <class Real>
  static SVPF_HD svpf::Normal<Real> start(const P<Real>& p) {
    return {p[theta], p[xi] * sqrt(0.5F * p[theta] / p[kappa])};
  }

  template <class Real>
  static SVPF_HD svpf::Normal<Real> euler(Real v, const P<Real>& p, Real dt) {
    return {v + p[kappa] * (p[theta] - positive(v)) * dt, p[xi] * sqrt(positive(v) * dt)};
  }
};

}  // namespace example
