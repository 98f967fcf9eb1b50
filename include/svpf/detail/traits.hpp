// One face for scalar and vector models, and the optional parts of each.
#pragma once

#include "svpf/model.hpp"

namespace svpf::detail {

template <class M>
concept Guided = ScalarModel<M> && requires(const M m, double y, Values<double> p) {
  m.guide(y, m.transition(y, p, Observed<double>{}), p);
};

template <class M>
concept LooksAhead = ScalarModel<M> && requires(const M m, double y, Values<double> p) {
  m.log_look_ahead(y, m.transition(y, p, Observed<double>{}), p);
};

template <class M>
concept Volatility = ScalarModel<M> && M::volatility;

/// Whether quadrature can follow the state. A scalar model may say that it cannot.
template <class M>
concept Gridded = ScalarModel<M> && !requires {
  requires !M::gridded;
};

template <class M>
concept HasTable = std::same_as<decltype(M::table), Table>;

template <class M>
inline constexpr int kStates = 1;
template <VectorModel M>
inline constexpr int kStates<M> = M::states;

template <class M>
inline constexpr int kParameters = static_cast<int>(M::parameters.size());

template <class M, class Real>
using State = std::array<Real, kStates<M>>;

template <class M, class Real>
SVPF_HD State<M, Real> draw_initial(const M& model, const Values<Real>& p,
                                    const State<M, Real>& z) {
  if constexpr (ScalarModel<M>) {
    return {draw(model.initial(p), z[0])};
  } else {
    return model.initial(p, z);
  }
}

template <class M, class Real>
SVPF_HD State<M, Real> propagate(const M& model, const State<M, Real>& x, const Values<Real>& p,
                                 Observed<Real> previous, const State<M, Real>& z) {
  if constexpr (ScalarModel<M>) {
    return {draw(model.transition(x[0], p, previous), z[0])};
  } else {
    return model.propagate(x, p, z);
  }
}

template <class M, class Real>
SVPF_HD Real log_observation(const M& model, Real y, const State<M, Real>& x,
                             const Values<Real>& p) {
  if constexpr (ScalarModel<M>) {
    return model.log_observation(y, x[0], p);
  } else {
    return model.log_observation(y, x, p);
  }
}

/// The APF's first-stage weight: the model's own, or else g at the noiseless prediction.
template <class M, class Real>
SVPF_HD Real log_look_ahead(const M& model, Real y, const State<M, Real>& x, const Values<Real>& p,
                            Observed<Real> previous) {
  if constexpr (LooksAhead<M>) {
    return model.log_look_ahead(y, model.transition(x[0], p, previous), p);
  } else {
    return log_observation(model, y, propagate(model, x, p, previous, State<M, Real>{}), p);
  }
}

/// The widest quadrature step that the observation density allows.
template <class M, class Real>
SVPF_HD Real resolution(const M& model, const Values<Real>& p) {
  if constexpr (requires { model.resolution(p); }) {
    return model.resolution(p);
  } else {
    return kInfinity;
  }
}

}  // namespace svpf::detail
