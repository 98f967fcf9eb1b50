// Propagation: draws each particle's next state.
#pragma once

#include "kernels/cloud/sweep.hpp"
#include "kernels/model/calls.hpp"

namespace svpf::detail {

/// The first of a particle's normals are those of its state.
template <int count, class Real>
SVPF_HD std::array<Real, count> state_noise(const Real* z) {
  std::array<Real, count> noise{};
  SVPF_UNROLL
  for (int k = 0; k < count; ++k) {
    noise[k] = z[k];
  }
  return noise;
}

/// Draws from the transition f or, if `guided`, from the model's proposal q. The weight then
/// takes the factor f / q.
template <bool guided, class M, class Particle, class P, class Real>
SVPF_HD void propagate(const M& model, Particle& particle, const P& p, const Real* z,
                       const Sweep& sweep) {
  auto& x = particle.x;
  if constexpr (guided) {
    const auto f = transition(model, x[0], p, sweep.previous, sweep.now);
    const Normal<Real> q = model.guide(reading_of<M, Real>(sweep.now), f, p);
    x[0] = draw(q, z[0]);
    particle.log_weight = particle.log_weight + (f.log_noise_density((x[0] - f.mean) / f.sd) -
                                                 q.log_noise_density(z[0]) + log(q.sd / f.sd));
  } else {
    x = draw_next(model, x, p, sweep.previous, sweep.now, state_noise<kNormals<M>>(z));
  }
}

}  // namespace svpf::detail
