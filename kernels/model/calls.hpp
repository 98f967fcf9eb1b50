// One face for every model, scalar or vector, whatever it takes. `previous` and `now` are the
// data of the last step and of this one. A transition sees only the inputs of `now`. A `P` is the
// parameters' `Values`, or the model's `Constants`.
#pragma once

#include <algorithm>
#include "kernels/model/datum.hpp"
#include "kernels/model/traits.hpp"
#include "svpf/laws.hpp"

namespace svpf::detail {

template <class M, class Real>
SVPF_HD const OwnState<M, Real>& own_state(const State<M, Real>& x) {
  if constexpr (std::is_same_v<OwnState<M, Real>, Real>) {
    return x[0];
  } else {
    return x;
  }
}

/// The first of some normals, with zeros for any that are lacking.
template <int count, class Real, std::size_t given>
SVPF_HD std::array<Real, count> first_of(const std::array<Real, given>& z) {
  std::array<Real, count> some;
  SVPF_UNROLL
  for (int k = 0; k < count; ++k) {
    some[k] = k < static_cast<int>(given) ? z[k] : Real(0.0F);
  }
  return some;
}

template <class M, class Law, class Real, std::size_t given>
SVPF_HD State<M, Real> draw_mixed(const Law& law, const std::array<Real, given>& normals) {
  const auto z = first_of<Law::normals>(normals);
  if constexpr (kStates<M> == 1) {
    return {law.draw(z.data())};
  } else {
    return {law.draw(z.data()), law.regime(z.data())};
  }
}

template <class M, class Real, std::size_t given>
SVPF_HD State<M, Real> draw_initial(const M& model, const Values<Real>& p,
                                    const std::array<Real, given>& z) {
  if constexpr (ScalarModel<M>) {
    return {draw(model.initial(p), z[0])};
  } else if constexpr (MixtureModel<M>) {
    return draw_mixed<M>(model.initial(p), z);
  } else {
    return model.initial(p, first_of<own_initial_normals<M>()>(z));
  }
}

/// The law of the next state, unless the model is a `VectorModel`.
template <class M, class X, class P, class Previous, class Now>
SVPF_HD auto transition(const M& model, const X& x, const P& p, const Previous& previous,
                        const Now& now) {
  using Real = decltype(p[0]);
  if constexpr (MovesByInputs<M>) {
    return model.transition(x, p, last_of<M, Real>(previous), inputs_of<M, Real>(now));
  } else {
    return model.transition(x, p, last_of<M, Real>(previous));
  }
}

template <class M, class Real>
using TransitionOf = decltype(detail::transition(std::declval<M>(), OwnState<M, Real>(),
                                                 Values<Real>(), Datum<float>(), Datum<float>()));

/// The standard normals that a step takes, and that the start does.
template <class M>
inline constexpr int kNormals = 1;
template <VectorModel M>
inline constexpr int kNormals<M> = own_normals<M>() > 0 ? own_normals<M>() : 1;
template <MixtureModel M>
inline constexpr int kNormals<M> = TransitionOf<M, double>::normals;

template <class M>
inline constexpr int kStartNormals = 1;
template <VectorModel M>
inline constexpr int kStartNormals<M> = own_initial_normals<M>() > 0 ? own_initial_normals<M>() : 1;
template <MixtureModel M>
inline constexpr int kStartNormals<M> =
    std::max(decltype(std::declval<M>().initial(Values<double>()))::normals, 1);

/// The next state, from the standard normals `z`.
template <class M, class Real, class P, class Data, std::size_t given>
SVPF_HD State<M, Real> draw_next(const M& model, const State<M, Real>& x, const P& p,
                                 const Data& previous, const Data& now,
                                 const std::array<Real, given>& normals) {
  if constexpr (ScalarModel<M>) {
    return {draw(detail::transition(model, x[0], p, previous, now), normals[0])};
  } else if constexpr (MixtureModel<M>) {
    State<M, Real> next =
        draw_mixed<M>(detail::transition(model, own_state<M, Real>(x), p, previous, now), normals);
    constexpr float kLowest = lowest_of<M>();
    next[0] = select(next[0] < kLowest, Real(kLowest), next[0]);
    return next;
  } else {
    const auto z = first_of<own_normals<M>()>(normals);
    if constexpr (MovesByInputs<M>) {
      return model.propagate(x, p, z, last_of<M, Real>(previous), inputs_of<M, Real>(now));
    } else if constexpr (Propagates<M, State<M, double>, Last<M, double>>) {
      return model.propagate(x, p, z, last_of<M, Real>(previous));
    } else {
      return model.propagate(x, p, z);
    }
  }
}

/// These two are for a model with a `PathDensity`.
template <class M, class Real>
SVPF_HD Real log_initial(const M& model, const State<M, Real>& x, const Values<Real>& p) {
  if constexpr (ScalarModel<M>) {
    return log_density(model.initial(p), x[0]);
  } else {
    return model.log_initial(x, p);
  }
}

template <class M, class Real, class Number>
SVPF_HD Real log_transition(const M& model, const State<M, Real>& next, const State<M, Real>& x,
                            const Values<Real>& p, const Datum<Number>& previous,
                            const Datum<Number>& now) {
  if constexpr (ScalarModel<M>) {
    return log_density(detail::transition(model, x[0], p, previous, now), next[0]);
  } else if constexpr (WeighsMoves<M, Last<M, double>, Inputs<M, double>>) {
    return model.log_transition(next, x, p, last_of<M, Real>(previous), inputs_of<M, Real>(now));
  } else if constexpr (WeighsMoves<M, Last<M, double>>) {
    return model.log_transition(next, x, p, last_of<M, Real>(previous));
  } else {
    return model.log_transition(next, x, p);
  }
}

/// The law of the observation, for a model that `HasLaw`.
template <class M, class Real, class P, class Previous, class Now>
SVPF_HD auto observation(const M& model, const State<M, Real>& x, const P& p,
                         const Previous& previous, const Now& now) {
  const OwnState<M, Real>& own = own_state<M, Real>(x);
  if constexpr (ObservesByInputs<M>) {
    return model.observation(own, p, last_of<M, Real>(previous), inputs_of<M, Real>(now));
  } else if constexpr (GivesLawWith<M, OwnState<M, double>, double, Last<M, double>>) {
    return model.observation(own, p, last_of<M, Real>(previous));
  } else {
    return model.observation(own, p);
  }
}

/// The standard normals that a draw of the observation takes.
template <class M>
inline constexpr int kReadingNormals = 0;
template <HasLaw M>
inline constexpr int kReadingNormals<M> =
    std::max(decltype(detail::observation<M, double>(std::declval<M>(), {}, Values<double>(),
                                                     Datum<float>(), Datum<float>()))::normals,
             1);

/// log g(y | x), for a step at which something was seen.
template <class M, class Real, class P, class Number>
SVPF_HD Real log_observation(const M& model, const Datum<Number>& previous,
                             const Datum<Number>& now, const State<M, Real>& x, const P& p) {
  const Reading<M, Real> y = reading_of<M, Real>(now);
  const OwnState<M, Real>& own = own_state<M, Real>(x);
  if constexpr (HasLaw<M>) {
    return detail::observation<M, Real>(model, x, p, previous, now).log_density(y);
  } else if constexpr ((kInputs<M> > 0) && requires(Inputs<M, Real> inputs) {
                         model.log_observation(y, own, p, inputs);
                       }) {
    return model.log_observation(y, own, p, inputs_of<M, Real>(now));
  } else {
    return model.log_observation(y, own, p);
  }
}

/// The APF's first-stage weight: the model's own, or else g at the noiseless prediction.
template <class M, class Real, class Number>
SVPF_HD Real log_look_ahead(const M& model, const State<M, Real>& x, const Values<Real>& p,
                            const Datum<Number>& previous, const Datum<Number>& now) {
  if constexpr (LooksAhead<M>) {
    return model.log_look_ahead(reading_of<M, Real>(now),
                                detail::transition(model, x[0], p, previous, now), p);
  } else {
    return detail::log_observation(model, previous, now,
                                   draw_next(model, x, p, previous, now, State<M, Real>{}), p);
  }
}

/// The mean and the sd of the next log-variance, for a model that `Forecasts`.
template <class M, class Real, class P, class Data>
SVPF_HD Normal<Real> next_log_variance(const M& model, const State<M, Real>& x, const P& p,
                                       const Data& last) {
  if constexpr (ScalarModel<M>) {
    const auto law = detail::transition(model, x[0], p, last, last);
    return {law.mean, law.sd};
  } else {
    return model.next_log_variance(x, p, last_of<M, Real>(last));
  }
}

/// The widest quadrature step that the observation density allows.
template <class M, class Real, class Number>
SVPF_HD Real resolution(const M& model, const Values<Real>& p, const Datum<Number>& now) {
  if constexpr (kInputs < M >> 0 &&
                requires(Inputs<M, Real> inputs) { model.resolution(p, inputs); }) {
    return now.any() ? model.resolution(p, inputs_of<M, Real>(now)) : Real(kInfinity);
  } else if constexpr (requires { model.resolution(p); }) {
    return model.resolution(p);
  } else {
    return kInfinity;
  }
}

/// The same from the observation's law about `x`, by how its mean and its variance change when the
/// first state gains `h`. A step may be 1.2 sds of the one, or 0.6 in the log of the other.
template <class M, class Real, class P, class Number>
SVPF_HD Real law_resolution(const M& model, const State<M, Real>& x, const Real& h, const P& p,
                            const Datum<Number>& previous, const Datum<Number>& now) {
  Real sharpest = 0.0F;
  if constexpr (ResolvesByLaw<M>) {
    State<M, Real> beside = x;
    beside[0] = x[0] + h;
    const auto law = detail::observation<M, Real>(model, x, p, previous, now);
    const auto other = detail::observation<M, Real>(model, beside, p, previous, now);
    const auto compare = [&](const laws::Spread<Real>& a, const laws::Spread<Real>& b) {
      const Real sharpness = square(b.mean - a.mean) / (1.44F * a.variance) +
                             square(log(b.variance / a.variance)) * Real(1 / 0.36);
      sharpest = select(sharpness < kInfinity, fmax(sharpest, sharpness), sharpest);
    };
    if constexpr (requires { law.parts; }) {
      SVPF_UNROLL
      for (int k = 0; k < decltype(law)::count; ++k) {
        compare(law.parts[k].law.moments(), other.parts[k].law.moments());
      }
    } else {
      compare(law.moments(), other.moments());
    }
  }
  return select(sharpest > 0.0F, h / sqrt(sharpest), Real(kInfinity));
}

}  // namespace svpf::detail
