// The Gaussian filter, for two states of which the observation sees only the first. It keeps a
// normal law. A step integrates over the first state, and matches two moments.
#pragma once

#include "kernels/likelihood/filter_work.hpp"
#include "kernels/model/calls.hpp"

namespace svpf::detail {

/// A `FilterLanes` is a SIMD batch with a filter in each lane, or one of the `sharers` threads that
/// divide a filter's nodes. `gather(f)` has f(filter) in each lane, and `scatter(value, f)` calls
/// f(filter, its value) once for each filter. `rank` numbers the sharers, and `sum` and `max` give
/// them all the same result.
template <class M, class FilterLanes>
class Gaussian {
  using Real = typename FilterLanes::Real;
  using X = State<M, Real>;
  using Pair = NormalPair<Real>;

 public:
  SVPF_HD Gaussian(const M& model, const FilterWork& work, FilterLanes lanes)
      : model_(model), work_(work), lanes_(lanes), p_(values_of(work, lanes)) {}

  /// Carries the filters over the stretch's window, and adds to their log-likelihoods. It stores
  /// the last law or, if it `keeps` them, that of every step.
  SVPF_HD void run(bool keeps) const {
    const FilterWork& s = work_;
    const auto place = [&](int filter, int t) -> NormalLaw<float>& {
      return s.laws.normals[keeps ? s.first_step_of(filter) + t : filter];
    };
    const bool starts = s.begin == 0 && s.restart;
    NormalLaw<Real> law{};
    law.next =
        starts ? initial() : load([&](int filter) { return place(filter, s.begin - 1).next; });
    if constexpr (MovesByInputs<M>) {
      if (s.begin == 0 && !s.restart && s.steps > 0) {
        allow_for_inputs(law.next);
      }
    }
    if (s.begin == 0) {
      lanes_.scatter(0.0F, [&](int filter, float zero) { s.log_likelihoods[filter] = zero; });
    }
    const int end = s.end < s.steps ? s.end : s.steps;
    Real sum = 0.0F;
    // The initial law is of the step before the first, at which nothing is seen.
    for (int t = starts ? -1 : s.begin; t < end; ++t) {
      const Datum<float> datum = t < 0 ? Datum<float>() : s.samples[t].datum;
      const bool stores = t >= 0 && (keeps || t + 1 == end);
      // Told in advance what is seen, the compiler takes all that is not of a node out of the
      // loops.
      const Datum<float> before = s.before(t);
      const Datum<float> after = t + 1 < s.steps ? s.samples[t + 1].datum : datum;
      const Real gain =
          datum.any()
              ? update(before,
                       kObservations<M> == 1 ? Datum<float>{1, {datum.y[0]}, datum.inputs} : datum,
                       after, law, stores)
              : update(before, {0, {}, kInputs<M> > 0 ? datum.inputs : Datum<float>().inputs},
                       after, law, stores);
      if (datum.any()) {
        sum = sum + select(gain < kInfinity, gain, Real(-kInfinity));
      }
      if ((t + 1) % kStepsASum == 0 || t + 1 == end) {
        lanes_.scatter(sum, [&](int filter, float value) { s.log_likelihoods[filter] += value; });
        sum = 0.0F;
      }
      if (stores) {
        store(law, [&](int filter) -> NormalLaw<float>& { return place(filter, t); });
      }
    }
  }

 private:
  static constexpr NormalNodes kRule = normal_nodes_of<M>();
  static constexpr int kCount = kRule.count;
  static constexpr int kSharers = FilterLanes::sharers;
  static constexpr int kOwn = (kCount + kSharers - 1) / kSharers;  ///< nodes of each sharer
  static constexpr float kStep = kRule.step;
  static constexpr float kLeastVariance = kRule.least_variance();
  /// So many steps' log-likelihoods are added in float32 before they join the total.
  static constexpr int kStepsASum = 16;

  static SVPF_HD Values<Real> values_of(const FilterWork& work, const FilterLanes& lanes) {
    std::array<Real, kParameters<M> + 1> theta{};
    SVPF_UNROLL
    for (int k = 0; k < kParameters<M>; ++k) {
      theta[k] = lanes.gather([&](int filter) { return work.thetas[filter][k]; });
    }
    return decode<M>(theta);
  }

  static SVPF_HD X minus(const X& a, const X& b) { return {a[0] - b[0], a[1] - b[1]}; }

  /// Adds weight d d' to the covariance.
  static SVPF_HD void widen(Pair& pair, const X& d, Real weight) {
    pair.xx = pair.xx + weight * d[0] * d[0];
    pair.xb = pair.xb + weight * d[0] * d[1];
    pair.bb = pair.bb + weight * d[1] * d[1];
  }

  /// The law of `draw(z)`, which is linear in the normals z.
  template <class Draw>
  static SVPF_HD Pair law_of(const Draw& draw) {
    const X mean = draw(X{0.0F, 0.0F});
    Pair pair{mean[0], mean[1], 0.0F, 0.0F, 0.0F};
    widen(pair, minus(draw(X{1.0F, 0.0F}), mean), 1.0F);
    widen(pair, minus(draw(X{0.0F, 1.0F}), mean), 1.0F);
    return pair;
  }

  [[nodiscard]] SVPF_HD Pair initial() const {
    return law_of([&](const X& z) { return draw_initial(model_, p_, z); });
  }

  /// The last stretch predicted with its own last inputs, for want of the next. They only shift the
  /// mean.
  SVPF_HD void allow_for_inputs(Pair& next) const {
    const auto mean_given = [&](const Datum<float>& now) {
      return draw_next(model_, X{next.x, next.b}, p_, work_.previous, now, X{0.0F, 0.0F});
    };
    const X shift = minus(mean_given(work_.samples[0].datum), mean_given(work_.previous));
    next.x = next.x + shift[0];
    next.b = next.b + shift[1];
  }

  /// This sharer's node k, in sds from the mean. Any beyond the last repeat it, with no mass.
  [[nodiscard]] SVPF_HD float node(int k) const {
    constexpr int kMiddle = kCount / 2;
    const int i = k * kSharers + lanes_.rank();
    return kStep * static_cast<float>((i < kCount ? i : kCount - 1) - kMiddle);
  }
  [[nodiscard]] SVPF_HD float log_prior_mass(int k) const {
    return k * kSharers + lanes_.rank() < kCount ? -0.5F * square(node(k)) : -kInfinity;
  }

  /// Takes `law.next` as this step's prediction, and replaces it. The next step needs no more, so
  /// the rest of `law` is replaced only if it is wanted `whole`. Returns log p(y | the past).
  SVPF_HD Real update(const Datum<float>& before, const Datum<float>& datum,
                      const Datum<float>& after, NormalLaw<Real>& law, bool whole) const {
    // At the node u, x is u sds from its mean, and b has the variance `rest` about a line in u.
    const Pair prior = law.next;
    const Real sd = sqrt(prior.xx);
    const Real slope = prior.xb / sd;
    const Real rest = fmax(prior.bb - slope * slope, Real(0.0F));
    const auto at = [&](float u) { return X{prior.x + sd * u, prior.b + slope * u}; };
    const auto onward = [&](const X& x, const X& z) {
      return draw_next(model_, x, p_, datum, after, z);
    };

    // The sums are of the next state's mean about its value at the middle node. One loop asks for
    // the density and for that mean, since a model may work out the same things for both.
    const Pair next = law_of([&](const X& z) { return onward(at(0), z); });
    const X centre{next.x, next.b};
    const X by_b = minus(onward(X{prior.x, prior.b + 1.0F}, X{0.0F, 0.0F}), centre);
    std::array<Real, kOwn> masses;  // their logs, at first
    std::array<X, kOwn> moves;
    Real peak = -kInfinity;
    for (int k = 0; k < kOwn; ++k) {
      const X x = at(node(k));
      const Real log_g = datum.any() ? log_observation(model_, before, datum, x, p_) : Real(0.0F);
      masses[k] = log_g + log_prior_mass(k);
      moves[k] = minus(onward(x, X{0.0F, 0.0F}), centre);
      peak = fmax(peak, masses[k]);
    }
    peak = lanes_.max(peak);

    Real mass = 0.0F;
    Pair sums{0.0F, 0.0F, 0.0F, 0.0F, 0.0F};
    for (int k = 0; k < kOwn; ++k) {
      masses[k] = Lanes<Real>::exp_bounded(masses[k] - peak);
      mass = mass + masses[k];
      sums.x = sums.x + masses[k] * moves[k][0];
      sums.b = sums.b + masses[k] * moves[k][1];
      widen(sums, moves[k], masses[k]);
    }
    mass = lanes_.sum(mass);
    const Real share = 1.0F / mass;
    const auto mean = [&](const Real& sum) { return lanes_.sum(sum) * share; };
    const X drift{mean(sums.x), mean(sums.b)};
    law.next = {next.x + drift[0], next.b + drift[1], next.xx + mean(sums.xx),
                next.xb + mean(sums.xb), next.bb + mean(sums.bb)};
    widen(law.next, drift, -1.0F);
    widen(law.next, by_b, rest);

    if (whole) {
      Real u = 0.0F;
      Real uu = 0.0F;
      X with_u{0.0F, 0.0F};
      for (int k = 0; k < kOwn; ++k) {
        const Real term = masses[k] * node(k);
        u = u + term;
        uu = uu + term * node(k);
        with_u = {with_u[0] + term * moves[k][0], with_u[1] + term * moves[k][1]};
      }
      u = mean(u);
      law.now = {prior.x + sd * u, prior.b + slope * u, 0.0F, 0.0F, rest};
      widen(law.now, {sd, slope}, fmax(mean(uu) - u * u, Real(+kLeastVariance)));
      SVPF_UNROLL
      for (int k = 0; k < 2; ++k) {
        const Real covariance = mean(with_u[k]) - u * drift[k];
        law.cross[k] = sd * covariance;
        law.cross[2 + k] = slope * covariance + rest * by_b[k];
      }
    }
    return peak + log(mass * kStep) - Real(kHalfLogTwoPi);
  }

  template <class Source>
  [[nodiscard]] SVPF_HD Pair load(const Source& source) const {
    const auto part = [&](auto field) {
      return lanes_.gather([&](int filter) { return source(filter).*field; });
    };
    using P = NormalPair<float>;
    return {part(&P::x), part(&P::b), part(&P::xx), part(&P::xb), part(&P::bb)};
  }

  template <class Target>
  SVPF_HD void store(const NormalLaw<Real>& law, const Target& target) const {
    const auto put = [&](const Pair& pair, auto which) {
      lanes_.scatter(pair.x, [&](int f, float v) { (target(f).*which).x = v; });
      lanes_.scatter(pair.b, [&](int f, float v) { (target(f).*which).b = v; });
      lanes_.scatter(pair.xx, [&](int f, float v) { (target(f).*which).xx = v; });
      lanes_.scatter(pair.xb, [&](int f, float v) { (target(f).*which).xb = v; });
      lanes_.scatter(pair.bb, [&](int f, float v) { (target(f).*which).bb = v; });
    };
    put(law.now, &NormalLaw<float>::now);
    put(law.next, &NormalLaw<float>::next);
    SVPF_UNROLL
    for (int k = 0; k < 4; ++k) {
      lanes_.scatter(law.cross[k], [&](int f, float v) { target(f).cross[k] = v; });
    }
  }

  const M& model_;
  const FilterWork& work_;
  FilterLanes lanes_;
  Constants<M, Real> p_;
};

}  // namespace svpf::detail
