// Tells a model's author which member is wrong, and what it should be.
#pragma once

#include "kernels/model/traits.hpp"

namespace svpf::detail {

template <class M, class Real, class X>
concept ObservesIn = GivesLaw<M, X, Real> ||
    requires(const M m, Reading<M, Real> y, X x, Values<Real> p) {
  m.log_observation(y, x, p);
} || requires(const M m, Reading<M, Real> y, X x, Values<Real> p, Inputs<M, Real> inputs) {
  m.log_observation(y, x, p, inputs);
};

/// The public concepts try a model on doubles. These also ask that its functions be templates.
template <class M, class X, class Wide>
concept ObservesInAny = Observes<M, X> && ObservesIn<M, float, Wide>;

template <class M, class Real>
concept ScalarStartsIn = requires(const M m, Values<Real> p) {
  m.initial(p).sd;
};

template <class M, class Real>
concept ScalarMovesIn = requires(const M m, Real x, Values<Real> p, Last<M, Real> last) {
  m.transition(x, p, last).sd;
}
|| (kInputs<M> > 0 && requires(const M m, Real x, Values<Real> p, Last<M, Real> last,
                               Inputs<M, Real> inputs) { m.transition(x, p, last, inputs).sd; });

template <class M, class Real>
concept VectorStartsIn = requires(const M m, std::array<Real, own_initial_normals<M>()> z,
                                  Values<Real> p) {
  { m.initial(p, z) } -> std::same_as<std::array<Real, M::states>>;
};

template <class M, class Real, class... More>
concept PropagatesIn = requires(const M m, std::array<Real, M::states> x, Values<Real> p,
                                std::array<Real, own_normals<M>()> z, More... more) {
  { m.propagate(x, p, z, more...) } -> std::same_as<decltype(x)>;
};

template <class M, class Real>
concept VectorMovesIn = PropagatesIn<M, Real> || PropagatesIn<M, Real, Last<M, Real>> ||
    PropagatesIn<M, Real, Last<M, Real>, Inputs<M, Real>>;

template <class M>
concept SoundScalar = ScalarModel<M> && ScalarStartsIn<M, float> && ScalarMovesIn<M, float> &&
    ObservesIn<M, float, float>;

template <class M>
concept SoundVector = VectorModel<M> && VectorStartsIn<M, float> && VectorMovesIn<M, float> &&
                      ObservesIn<M, float, std::array<float, M::states>> &&
                      (own_normals<M>() <= kMaxNormals) &&
                      (own_initial_normals<M>() <= kMaxNormals);

template <class M>
concept SoundMixture = MixtureModel<M> && MixesIn<M, float> &&
                       ObservesIn<M, float, MixedState<M, float>> &&(regimes_of<M>() >= 1) &&
                       (regimes_of<M>() <= kMaxRegimes);

/// Nothing is compiled for any other model, so that the messages below are the only ones.
template <class M>
concept Sound = SoundScalar<M> || SoundVector<M> || SoundMixture<M>;

template <class M>
constexpr void explain_description() {
  static_assert(std::is_trivially_copyable_v<M>,
                "a model is copied to the GPU byte for byte, so it may hold numbers and a Table, "
                "but no std::vector, std::string or virtual function");
  static_assert(
      requires {
        { M::name } -> std::convertible_to<const char*>;
      },
      "`name` should be: static constexpr const char* name = \"mine\";");
  static_assert(
      requires {
        { M::parameters.data() } -> std::convertible_to<const Parameter*>;
        requires M::parameters.size() <= kMaxParameters;
      },
      "`parameters` should be: static constexpr std::array parameters{svpf::Parameter{...}, ...}; "
      "with up to 16");
  constexpr Takes takes = takes_of<M>();
  static_assert(takes.observations >= 1 && takes.observations <= kMaxObservations &&
                    takes.inputs >= 0 && takes.inputs <= kMaxInputs,
                "`takes` should have 1 to 8 observations, and up to 8 inputs");
}

template <class M>
constexpr void explain_scalar() {
  static_assert(ScalarStartsIn<M, double> && ScalarStartsIn<M, float>,
                "`initial` should be: template <class Real> SVPF_HD Normal<Real> "
                "initial(const Values<Real>& p) const; a vector state also needs `states`");
  static_assert(ScalarMovesIn<M, double> && ScalarMovesIn<M, float>,
                "`transition` should be: template <class Real> SVPF_HD Normal<Real> "
                "transition(Real x, const Values<Real>& p, Observed<Real> previous) const; "
                "the inputs of `takes` may follow, as a std::array");
  static_assert(ObservesInAny<M, double, float>,
                "`log_observation` should be: template <class Real> SVPF_HD Real "
                "log_observation(Real y, Real x, const Values<Real>& p) const; "
                "the inputs of `takes` may follow, as a std::array. Or give a law by "
                "observation(Real x, const Values<Real>& p) const");
}

template <class M>
constexpr void explain_vector() {
  static_assert(VectorStartsIn<M, double> && VectorStartsIn<M, float>,
                "`initial` should be: template <class Real> SVPF_HD X initial(const Values<Real>& "
                "p, const X& z) const; where X is std::array<Real, states>");
  static_assert(VectorMovesIn<M, double> && VectorMovesIn<M, float>,
                "`propagate` should be: template <class Real> SVPF_HD X propagate(const X& x, "
                "const Values<Real>& p, const X& z) const; where X is std::array<Real, states>; "
                "an Observed<Real> may follow, and then the inputs of `takes`, as a std::array");
  static_assert(ObservesInAny<M, std::array<double, M::states>, std::array<float, M::states>>,
                "`log_observation` should be: template <class Real> SVPF_HD Real "
                "log_observation(Real y, const std::array<Real, states>& x, const Values<Real>& p) "
                "const; the inputs of `takes` may follow, as a std::array. Or give a law by "
                "observation(const std::array<Real, states>& x, const Values<Real>& p) const");
  static_assert(own_normals<M>() <= kMaxNormals && own_initial_normals<M>() <= kMaxNormals,
                "`normals` and `initial_normals` should be 32 at most");
}

template <class M>
constexpr void explain_mixture() {
  static_assert(regimes_of<M>() >= 1 && regimes_of<M>() <= kMaxRegimes,
                "`regimes` should be from 1 to 4");
  static_assert(
      MixesIn<M, double> && MixesIn<M, float>,
      "`initial(p)` and `transition(x, p, previous)` should both be templates that give a "
      "laws::Mixture, the second of laws::Normal or laws::Jumping; with `regimes`, x is "
      "a std::array<Real, 2>");
  static_assert(ObservesInAny<M, MixedState<M, double>, MixedState<M, float>>,
                "`observation` should be a template that gives a law: observation(x, const "
                "Values<Real>& p) const; the last step and the inputs of `takes` may follow");
}

template <class M>
concept MeansToMix = (regimes_of<M>() != 1) || MixesWith<M, double> ||
                     requires(const M m, Values<double> p) {
  m.initial(p).parts;
};

/// Fails to compile, for a model that is not `Sound`.
template <class M>
constexpr void explain() {
  if constexpr (!Described<M>) {
    explain_description<M>();
  } else if constexpr (MeansToMix<M> && !requires(const M m) { m.states; }) {
    explain_mixture<M>();
  } else if constexpr (!requires(const M m) { m.states; }) {
    explain_scalar<M>();
  } else if constexpr (requires { requires M::states >= 1 && M::states <= kMaxStates; }) {
    explain_vector<M>();
  } else {
    static_assert(Sound<M>, "`states` should be: static constexpr int states = 2; from 1 to 8");
  }
}

}  // namespace svpf::detail
