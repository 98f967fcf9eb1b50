#pragma once

#include "svpf/detail/passes/pass.hpp"

namespace svpf::detail {

/// Draws each particle's state from the initial law, given its parameters, at equal weights.
template <class M, class Real, bool learns>
class Start : public Pass<M, Real, learns> {
  using Base = Pass<M, Real, learns>;

 public:
  using Base::Base;

  static constexpr Layout layout{};
  static constexpr int draws = Base::states;

  SVPF_HD void apply(const typename Base::Particle& particle, std::size_t i, const Real* z,
                     Sums<Real, layout.size()>& sums) const {
    const auto x = draw_initial(this->model_, this->values(particle.theta), this->state_noise(z));
    Real log_weight = this->equal_weight(i);
    sums.admit(log_weight);
    this->store_state(this->sweep_.from, i, x);
    Lanes<Real>::store(this->sweep_.log_weights + i, log_weight);
  }
};

}  // namespace svpf::detail
