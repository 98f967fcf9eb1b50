#pragma once

#include "svpf/detail/passes/pass.hpp"

namespace svpf::detail {

/// Liu and West's kernel: theta' ~ N(a theta + (1 - a) m, h^2 V), with a = sqrt(1 - h^2).
template <int size, class Real>
SVPF_HD Theta<Real> jitter(Theta<Real> theta, const Real* z, const Sweep& sweep,
                           const Control& control) {
  SVPF_UNROLL
  for (int j = 0; j < size; ++j) {
    Real step = sweep.shrinkage * (control.theta_mean[j] - theta[j]);
    SVPF_UNROLL
    for (int k = 0; k <= j; ++k) {
      step = step + sweep.bandwidth * control.root[j][k] * z[k];
    }
    theta[j] = theta[j] + step;
  }
  return theta;
}

/// Moves x by the model's guided proposal q, and returns log(f / q).
template <class M, class Real>
SVPF_HD Real propose(const M& model, Real& x, const Values<Real>& p, Observed<Real> previous,
                     Real y, Real z) {
  const auto f = model.transition(x, p, previous);
  const Normal<Real> q = model.guide(y, f, p);
  x = draw(q, z);
  return f.log_noise_density((x - f.mean) / f.sd) - q.log_noise_density(z) + log(q.sd / f.sd);
}

/// One filter step, fused: gather from the ancestor, jitter, propagate, weight and tally.
template <class M, class Real, bool learns, PassKind kind>
class Advance : public Pass<M, Real, learns> {
  using Base = Pass<M, Real, learns>;
  using Base::carried;
  using Base::control_;
  using Base::model_;
  using Base::states;
  using Base::sweep_;
  using L = Lanes<Real>;
  static constexpr bool moves = kind != PassKind::advance;

 public:
  using Base::Base;
  using typename Base::Particle;

  static constexpr Layout layout{states, carried, Volatility<M>, learns&& moves};
  static constexpr int draws = states + (moves ? carried : 0);

  [[nodiscard]] SVPF_HD Particle load(std::size_t i) const {
    return moves ? this->inherit(i) : this->carry(i);
  }

  SVPF_HD void apply(Particle particle, std::size_t i, const Real* z,
                     Sums<Real, layout.size()>& sums) const {
    auto& [x, theta, log_weight] = particle;
    const Real y = sweep_.now.y;
    if constexpr (moves) {
      if (sweep_.auxiliary) {
        // Computing the ancestor's look-ahead weight again is cheaper than storing and gathering.
        log_weight =
            log_weight - log_look_ahead(model_, y, x, this->values(theta), this->previous());
      }
      theta = jitter<carried>(theta, z + states, sweep_, control_);
    }
    const Values<Real> p = this->values(theta);
    if constexpr (kind == PassKind::guided) {
      log_weight = log_weight + propose(model_, x[0], p, this->previous(), y, z[0]);
    } else {
      x = propagate(model_, x, p, this->previous(), this->state_noise(z));
    }
    if (sweep_.now.seen) {
      log_weight = log_weight + log_observation(model_, y, x, p);
    }
    this->template tally<layout>(particle, p, sums.admit(log_weight), sums);
    if constexpr (moves) {
      this->store_moved(particle, i);
    } else {
      this->store_state(sweep_.from, i, x);
      L::store(sweep_.log_weights + i, log_weight);
    }
  }
};

}  // namespace svpf::detail
