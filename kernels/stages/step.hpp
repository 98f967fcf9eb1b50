// One step of the filter, with its stages fused so that each particle is read and written once.
#pragma once

#include "kernels/cloud/pass.hpp"
#include "kernels/stages/jitter.hpp"
#include "kernels/stages/log_weight.hpp"
#include "kernels/stages/moments.hpp"
#include "kernels/stages/propagate.hpp"
#include "kernels/stages/resample.hpp"

namespace svpf::detail {

template <class M, class Real, bool learns, PassKind kind>
class FusedStep : public Pass<M, Real, learns> {
  using Base = Pass<M, Real, learns>;
  using Base::carried;
  using Base::model_;
  using Base::states;
  using Base::statistics_;
  using Base::sweep_;

 public:
  using Base::Base;
  using typename Base::Particle;

  /// Whether it may resample and jitter, and so writes into the other buffer.
  static constexpr bool moves = kind != PassKind::advance;
  static constexpr Layout layout =
      Layout{states, carried, Forecasts<M>, moves&& carried <= kFewParameters ? carried : 0};
  static constexpr int draws = kNormals<M> + (moves ? carried : 0);

  [[nodiscard]] SVPF_HD Particle load(std::size_t i) const {
    return moves ? inherit<Particle>(sweep_, statistics_.shift, i)
                 : recentred(Base::load(i), statistics_.shift);
  }

  SVPF_HD void apply(Particle particle, std::size_t i, const Real* z,
                     Sums<Real, layout.size()>& sums) const {
    if constexpr (moves) {
      undo_first_stage(particle);
      jitter<carried>(particle.theta, z + kNormals<M>, sweep_, statistics_);
    }
    const Constants<M, Real> p = this->values(particle);
    propagate<kind == PassKind::guided>(model_, particle, p, z, sweep_);
    weigh(model_, particle, p, sweep_);
    tally<layout>(model_, particle, p, sums.admit(particle.log_weight), sweep_, statistics_, sums);
    particle.template store<moves>(sweep_, i);
  }

 private:
  /// Computing the ancestor's first-stage weight again is cheaper than storing and gathering it.
  SVPF_HD void undo_first_stage(Particle& particle) const {
    if (sweep_.auxiliary) {
      particle.log_weight =
          particle.log_weight - first_stage(model_, particle, this->values(particle), sweep_);
    }
  }
};

}  // namespace svpf::detail
