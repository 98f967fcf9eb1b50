#pragma once

#include "svpf/laws.hpp"

namespace example {

/// Jumps in the return and in its variance V at once (Eraker, Johannes and Polson 2003), for daily
/// returns in percent. It is built as the module `svcj.so`.
///
///     y_t = m + sqrt(V_t) e_t + J_t N(mu_y, sigma_y^2),    J_t ~ Bernoulli(lambda)
///     V_{t+1} = max(V_t + kappa (theta - V_t) + sigma_v sqrt(V_t) f_t + J_t Exp(mean mu_v), 0.01)
///
/// e and f have the correlation rho. J is summed out, so V is the only state. Its move is then a
/// mixture, by the chance of a jump given the last return.
struct Svcj {
  static constexpr const char* name = "svcj";
  static constexpr std::array state_names{"variance"};
  static constexpr bool returns = true;
  static constexpr float lowest = 0.01F;
  static constexpr svpf::NodeSpacing spacing = svpf::NodeSpacing::root;

  enum Index { m, kappa, theta, sigma_v, rho, lambda, mu_y, sigma_y, mu_v };
  static constexpr std::array parameters{
      svpf::Parameter{"m", svpf::Range::real, {0, 1}},
      svpf::Parameter{"kappa", svpf::Range::probability, {2, 40}},
      svpf::Parameter{"theta", svpf::Range::scale, {1.5, 0.5}},
      svpf::Parameter{"sigma_v", svpf::Range::scale, {2.5, 0.025}},
      svpf::Parameter{"rho", svpf::Range::correlation, {1, 1}},
      svpf::Parameter{"lambda", svpf::Range::probability, {2, 40}},
      svpf::Parameter{"mu_y", svpf::Range::real, {0, 10}},
      svpf::Parameter{"sigma_y", svpf::Range::scale, {5, 20}},
      svpf::Parameter{"mu_v", svpf::Range::scale, {3, 8}}};

  template <class Real>
  SVPF_HD svpf::laws::Mixture<svpf::laws::LogNormal, Real, 1> initial(
      const svpf::Values<Real>& p) const {
    return {{{{1.0F, {log(p[theta]), 0.5F}}}}};
  }

  template <class Real>
  SVPF_HD svpf::laws::Mixture<svpf::laws::Jumping, Real, 2> transition(
      Real v, const svpf::Values<Real>& p, svpf::Observed<Real> previous) const {
    const Real drifted = v + p[kappa] * (p[theta] - v);
    const Real sd = p[sigma_v] * sqrt(v);
    if (!previous.seen) {
      return {{{{p.one_minus(lambda), {drifted, sd, 0.0F}}, {p[lambda], {drifted, sd, p[mu_v]}}}}};
    }
    const auto [calm, jumped] = observation(v, p).parts;
    const Real odds =
        exp(fmin(jumped.law.log_density(previous.y) - calm.law.log_density(previous.y),
                 Real(60.0F))) *
        jumped.chance;
    // Given a jump, this share of the return's variance is the diffusion's.
    const Real share = v / svpf::square(jumped.law.sd);
    const Real pull = p[sigma_v] * p[rho];
    return {{{{calm.chance / (calm.chance + odds),
               {drifted + pull * (previous.y - calm.law.mean), sd * sqrt(p.one_minus_square(rho)),
                0.0F}},
              {odds / (calm.chance + odds),
               {drifted + pull * share * (previous.y - jumped.law.mean),
                sd * sqrt(1.0F - share * svpf::square(p[rho])), p[mu_v]}}}}};
  }

  template <class Real>
  SVPF_HD svpf::laws::Mixture<svpf::laws::Normal, Real, 2> observation(
      Real v, const svpf::Values<Real>& p) const {
    return {{{{p.one_minus(lambda), {p[m], sqrt(v)}},
              {p[lambda], {p[m] + p[mu_y], sqrt(v + svpf::square(p[sigma_y]))}}}}};
  }
};

}  // namespace example
