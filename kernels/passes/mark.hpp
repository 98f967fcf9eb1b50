#pragma once

#include "kernels/numbers/dual.hpp"
#include "kernels/stages/step.hpp"

namespace svpf::detail {

/// log f(x | before) + log g(y | x), and at the first step the initial density of `before`.
template <class M, class Real>
SVPF_HD Real log_path_factor(const M& model, const Values<Real>& p, const State<M, Real>& before,
                             const State<M, Real>& x, const Sweep& sweep) {
  Real sum = log_transition(model, x, before, p, sweep.previous, sweep.now);
  if (sweep.now.any()) {
    sum = sum + log_observation(model, sweep.previous, sweep.now, x, p);
  }
  if (sweep.stream.step == 0) {
    sum = sum + log_initial(model, before, p);
  }
  return sum;
}

/// A step at fixed parameters, whose particles carry one mark for each parameter where theta
/// would be. The marks' weighted means are the step's result, and are taken out at the next step.
///
///     tangent:  rho <- rho - a + d log f + d log g      the means a add up to the score
///     smooth:   u <- u / c * (f' g') / (f g)            the log c add up to a likelihood ratio
template <class M, class Real, PassKind kind>
class Mark : public Pass<M, Real, true> {
  using Base = Pass<M, Real, true>;
  using Base::carried;
  using Base::model_;
  using Base::states;
  using Base::statistics_;
  using Base::sweep_;
  using X = State<M, Real>;

 public:
  using Base::Base;
  using typename Base::Particle;

  static constexpr Layout layout{states, carried};
  static constexpr int draws = kNormals<M>;

  [[nodiscard]] SVPF_HD Particle load(std::size_t i) const {
    return inherit<Particle>(sweep_, statistics_.shift, i);
  }

  SVPF_HD void apply(Particle particle, std::size_t i, const Real* z,
                     Sums<Real, layout.size()>& sums) const {
    auto& [x, marks, log_weight] = particle;
    const Values<Real> p = spread<M, Real>(sweep_.fixed);
    const X before = x;
    propagate<false>(model_, particle, p, z, sweep_);
    weigh(model_, particle, p, sweep_);
    if constexpr (kind == PassKind::tangent) {
      differentiate(marks, p, before, x);
    } else {
      reweigh(marks, p, before, x);
    }
    const Real weight = sums.admit(log_weight);
    Values<Real> counted;
    SVPF_UNROLL
    for (int k = 0; k < carried; ++k) {
      counted.value[k] = select(weight > 0.0F, marks[k], Real(0.0F));
    }
    tally<layout>(model_, particle, counted, weight, sweep_, statistics_, sums);
    particle.template store<true>(sweep_, i);
  }

 private:
  using Marks = decltype(Particle::theta);

  SVPF_HD void differentiate(Marks& marks, const Values<Real>& p, const X& before,
                             const X& x) const {
    using Number = Dual<Real, carried>;
    Values<Number> variables;
    SVPF_UNROLL
    for (int k = 0; k < carried; ++k) {
      variables.value[k] = Number::constant(p[k]);
      variables.value[k].slope[k] = 1.0F;
      variables.complement[k] = Number::constant(p.one_minus(k));
      variables.complement[k].slope[k] = -1.0F;
    }
    State<M, Number> from;
    State<M, Number> to;
    SVPF_UNROLL
    for (int k = 0; k < states; ++k) {
      from[k] = Number::constant(before[k]);
      to[k] = Number::constant(x[k]);
    }
    const Number factor = log_path_factor(model_, variables, from, to, sweep_);
    SVPF_UNROLL
    for (int k = 0; k < carried; ++k) {
      marks[k] =
          factor.slope[k] + (first() ? Real(0.0F) : marks[k] - statistics_.centre[states + k]);
    }
  }

  SVPF_HD void reweigh(Marks& marks, const Values<Real>& p, const X& before, const X& x) const {
    const Real pivot = log_path_factor(model_, p, before, x, sweep_);
    SVPF_UNROLL
    for (int k = 0; k < (carried < kMaxPoints ? carried : kMaxPoints); ++k) {
      const Real other =
          log_path_factor(model_, spread<M, Real>(sweep_.others[k]), before, x, sweep_);
      // Only a particle of next to no weight gets near these bounds, which keep the sums finite.
      const Real ratio = exp(fmin(other - pivot, Real(30.0F)));
      const Real earlier = first() ? Real(1.0F) : marks[k] / statistics_.centre[states + k];
      marks[k] = fmin(ratio * earlier, Real(1e13F));
    }
  }

  [[nodiscard]] SVPF_HD bool first() const { return sweep_.stream.step == 0; }
};

}  // namespace svpf::detail
