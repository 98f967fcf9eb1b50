// The log-weights: how well each particle explains the observation.
#pragma once

#include "kernels/cloud/sweep.hpp"
#include "kernels/model/calls.hpp"

namespace svpf::detail {

/// The log-weight of an equally weighted cloud, whose padding has none.
template <class Real>
SVPF_HD Real equal_weight(const Sweep& sweep, std::size_t i) {
  return select(Lanes<Real>::below(static_cast<std::uint32_t>(i), sweep.particles), Real(0.0F),
                Real(-kInfinity));
}

/// Takes off a shift that the last pass found, which keeps the log-weights near zero.
template <class Particle>
SVPF_HD Particle recentred(Particle particle, float shift) {
  particle.log_weight = particle.log_weight - shift;
  return particle;
}

/// Multiplies the weight by g(y | x). A missing observation changes nothing.
template <class M, class Particle, class P>
SVPF_HD void weigh(const M& model, Particle& particle, const P& p, const Sweep& sweep) {
  if (sweep.now.any()) {
    particle.log_weight =
        particle.log_weight + log_observation(model, sweep.previous, sweep.now, particle.x, p);
  }
}

/// The log of the APF's first-stage weight, before the particle moves.
template <class M, class Particle, class Real>
SVPF_HD Real first_stage(const M& model, const Particle& particle, const Values<Real>& p,
                         const Sweep& sweep) {
  return log_look_ahead(model, particle.x, p, sweep.previous, sweep.now);
}

}  // namespace svpf::detail
