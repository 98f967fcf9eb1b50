// The steps of a window. A particle is read once, resampled and jittered, and then stays in
// registers or in the first-level cache, with its constants, until the last step.
#pragma once

#include "kernels/cloud/window.hpp"
#include "kernels/stages/step.hpp"

namespace svpf::detail {

/// The four particles of a Philox block share each pair of normals. Particle k has it turned by k
/// right angles, which leaves its law as it was.
template <class Real>
SVPF_HD std::array<Real, 2> turned(const Real& p, const Real& q, int k) {
  const std::array<Real, 2> once{k % 2 == 0 ? p : -q, k % 2 == 0 ? q : p};
  return {k < 2 ? once[0] : -once[0], k < 2 ? once[1] : -once[1]};
}

/// So a block gives each particle four normals. Block j serves normals 2 j and 2 j + 1 for two
/// steps, or a single normal for four. In the jitter's stream it serves four coordinates of theta.
SVPF_HD Stream jitter_stream(const Stream& step) {
  return {step.seed, step.step, Purpose::jitter};
}

/// The caller keeps its sweep at the step under way.
template <class M, class Real, bool learns>
class WindowSteps : public Pass<M, Real, learns> {
  using Base = Pass<M, Real, learns>;
  using Base::model_;
  using Base::statistics_;
  using Base::sweep_;
  using L = Lanes<Real>;

 public:
  using Base::Base;
  using Base::carried;
  using Base::states;
  using typename Base::Particle;

  static constexpr Layout layout{states, carried, Forecasts<M>};
  static constexpr int normals = kNormals<M>;
  static constexpr int pairs = (normals + 1) / 2;
  static constexpr int steps_a_block = normals == 1 ? 4 : 2;
  static constexpr int jitter_blocks = (carried + 3) / 4;

  /// What a step changes.
  struct Moving {
    State<M, Real> x;
    Real log_weight;
    Normal<Real> next;  ///< the log-variance
  };
  using Tally = Sums<Real, layout.size()>;

  [[nodiscard]] SVPF_HD Particle load(std::size_t i) const {
    return inherit<Particle>(sweep_, statistics_.window_shift, i);
  }
  [[nodiscard]] SVPF_HD Stream stream() const {
    return {sweep_.stream.seed, sweep_.stream.step / steps_a_block, Purpose::window};
  }
  /// Which of a block's four normals is this step's first.
  [[nodiscard]] SVPF_HD int slot() const {
    return sweep_.stream.step % steps_a_block * (4 / steps_a_block);
  }
  /// The block that serves a pair of normals at step t. A single normal's odd step has the normals
  /// of the step before, in other particles. After a resampling, a child could then draw its
  /// ancestor's last shock, so that step has a block of its own.
  [[nodiscard]] SVPF_HD int block(int pair, int t) const {
    return normals == 1 && t == 0 && slot() % 2 == 1 && sweep_.ancestors != nullptr ? 1 : pair;
  }
  /// Whether step t needs other blocks than the step before it.
  [[nodiscard]] SVPF_HD bool draws(int t) const {
    return t == 0 || slot() == 0 ||
           (normals == 1 && t == 1 && slot() == 2 && sweep_.ancestors != nullptr);
  }
  [[nodiscard]] SVPF_HD bool jitters() const { return carried > 0 && sweep_.bandwidth > 0; }
  SVPF_HD void jitter(Particle& particle, const Real* z) const {
    detail::jitter<carried>(particle.theta, z, sweep_, statistics_);
  }
  [[nodiscard]] SVPF_HD Constants<M, Real> constants(const Particle& particle) const {
    return this->values(particle);
  }

  SVPF_HD void propagate(Moving& particle, const Constants<M, Real>& p, const Real* z) const {
    detail::propagate<false>(model_, particle, p, z, sweep_);
  }
  /// Also predicts, since a model may work out the same things for both. Told in advance whether
  /// anything is `seen`, the compiler finds those things.
  template <bool seen>
  SVPF_HD void weigh(Moving& particle, const Constants<M, Real>& p) const {
    const Datum<float> now{seen, {seen ? sweep_.now.y[0] : 0}, sweep_.now.inputs};
    if constexpr (seen) {
      particle.log_weight =
          particle.log_weight + log_observation(model_, sweep_.previous, now, particle.x, p);
    }
    if constexpr (layout.risk) {
      const Normal<Real> next = next_log_variance(model_, particle.x, p, now);
      particle.next.mean = next.mean;
      particle.next.sd = next.sd;
    }
  }
  SVPF_HD void tally_states(const Moving& particle, const Real& weight, Tally& sums) const {
    detail::tally_states<layout>(particle.x, weight, statistics_, sums);
    if constexpr (layout.risk) {
      tally_risk<layout>(particle.x[0], particle.next, weight, statistics_, sums);
    }
  }
  SVPF_HD void tally_values(const Values<Real>& p, const Real& weight, Tally& sums) const {
    detail::tally_values<layout>(p, weight, statistics_, sums);
  }

  SVPF_HD void store_theta(const Particle& particle, std::size_t i) const {
    SVPF_UNROLL
    for (int k = 0; k < carried; ++k) {
      L::store(sweep_.to[states + k] + i, particle.theta[k]);
    }
  }
  SVPF_HD void store(const Moving& particle, const Window& window, std::size_t i) const {
    SVPF_UNROLL
    for (int k = 0; k < states; ++k) {
      L::store(sweep_.to[k] + i, particle.x[k]);
    }
    L::store(window.log_weights + i, particle.log_weight);
  }
};

}  // namespace svpf::detail
