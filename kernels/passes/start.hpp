#pragma once

#include "kernels/cloud/pass.hpp"
#include "kernels/stages/log_weight.hpp"
#include "kernels/stages/propagate.hpp"

namespace svpf::detail {

/// Draws each particle's state from the initial law, given its parameters, at equal weights.
template <class M, class Real, bool learns>
class Start : public Pass<M, Real, learns> {
  using Base = Pass<M, Real, learns>;

 public:
  using Base::Base;

  static constexpr Layout layout{};
  static constexpr int draws = kStartNormals<M>;

  SVPF_HD void apply(typename Base::Particle particle, std::size_t i, const Real* z,
                     Sums<Real, layout.size()>& sums) const {
    particle.x = draw_initial(this->model_, this->values(particle), state_noise<draws>(z));
    particle.log_weight = equal_weight<Real>(this->sweep_, i);
    sums.admit(particle.log_weight);
    particle.template store<false>(this->sweep_, i);
  }
};

}  // namespace svpf::detail
