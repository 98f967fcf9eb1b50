// Which of the optional parts a model has. docs/models.md describes each.
#pragma once

#include "svpf/model.hpp"

namespace svpf::detail {

template <class M>
inline constexpr int kStates = 1;
template <VectorModel M>
inline constexpr int kStates<M> = M::states;
template <MixtureModel M>
inline constexpr int kStates<M> = regimes_of<M>() > 1 ? 2 : 1;

template <class M>
inline constexpr int kParameters = static_cast<int>(M::parameters.size());

template <class M, class Real>
using State = std::array<Real, kStates<M>>;

/// The state as the model's own functions take it.
template <class M, class Real>
using OwnState = std::conditional_t<!VectorModel<M> && kStates<M> == 1, Real, State<M, Real>>;

/// Whether the observation is a law of svpf/laws.hpp.
template <class M>
concept HasLaw = GivesLaw<M, OwnState<M, double>>;

// Whether a function takes the inputs of its own step.

template <class M>
concept ObservesByInputs = kInputs<M> >
0 && GivesLawWith<M, OwnState<M, double>, double, Last<M, double>, Inputs<M, double>>;

template <class M>
concept MovesByInputs = TransitsByInputs<M> ||
    (kInputs<M> > 0 &&
     (MixesWith<M, double, Inputs<M, double>> ||
      (VectorModel<M> && Propagates<M, State<M, double>, Last<M, double>, Inputs<M, double>>)));

template <class M, class Real>
struct ConstantsFor {
  using Type = Values<Real>;
};
template <class M, class Real>
requires std::derived_from<typename M::template Constants<Real>, Values<Real>>
struct ConstantsFor<M, Real> {
  using Type = typename M::template Constants<Real>;
};

/// The parameters' values, with whatever the model works out from them alone.
template <class M, class Real>
using Constants = typename ConstantsFor<M, Real>::Type;

/// A derived model inherits its base's descriptions, but may have changed what they describe.
template <class M>
concept DescribesItself = !requires {
  typename M::Describes;
}
|| std::same_as<typename M::Describes, M>;

template <class M>
concept TransitsPlainly = ScalarModel<M> && !TransitsByInputs<M>;

template <class M>
concept Guided = TransitsPlainly<M> &&
    requires(const M m, Reading<M, double> y, Last<M, double> last, Values<double> p) {
  m.guide(y, m.transition(0.0, p, last), p);
};

template <class M>
concept LooksAhead = TransitsPlainly<M> &&
    requires(const M m, Reading<M, double> y, Last<M, double> last, Values<double> p) {
  m.log_look_ahead(y, m.transition(0.0, p, last), p);
};

template <class M, class... More>
concept WeighsMoves = requires(const M m, State<M, double> x, Values<double> p, More... more) {
  { m.log_initial(x, p) } -> std::same_as<double>;
  { m.log_transition(x, x, p, more...) } -> std::same_as<double>;
};

/// Whether a path of the state has a density, which the tangent and smooth filters need.
template <class M>
concept PathDensity = ScalarModel<M> || WeighsMoves<M> || WeighsMoves<M, Last<M, double>> ||
    WeighsMoves<M, Last<M, double>, Inputs<M, double>>;

/// Whether the first state is the log-variance of y. A vector state must say what follows from
/// that.
template <class M>
concept Volatility = M::volatility && kObservations<M>
== 1 && (ScalarModel<M> ||
         (DescribesItself<M> && requires(const M m, State<M, double> x, Values<double> p) {
           m.next_log_variance(x, p, Last<M, double>{});
           m.noise(p);
         }));

template <class M>
concept DescribesNoise = DescribesItself<M> && requires(const M m, Values<double> p) {
  { m.noise(p) } -> std::same_as<Noise>;
};

/// Whether each step's sums can forecast the next return. That would need the next step's inputs.
template <class M>
concept Forecasts = Volatility<M> &&(kInputs<M> == 0) && (!HasLaw<M> || DescribesNoise<M>);

/// Whether its risk comes from draws of the cloud, each with its own law of the observation.
template <class M>
concept ForecastsByDraws = HasLaw<M> && !Forecasts<M>;

/// Whether the observations are returns, which may be stale, span gaps, or fall on news.
template <class M>
concept OfReturns = Volatility<M> ||(HasLaw<M>&& M::returns);

/// Whether its steps share passes. A window's sums are all about the centres that it began with,
/// and its particles share normals. Both suit a log-variance, which moves little against its
/// spread, and of which one return says little. Other models take a step at a time.
template <class M>
concept Windowed = OfReturns<M>;

/// Whether quadrature can follow the state. A grid must resolve the next transition before its
/// inputs are known, so a model whose transition takes them must say that they move only the mean.
/// Any scalar model may say that no grid will do.
template <class M>
concept Gridded = ScalarModel<M> &&(!TransitsByInputs<M> || M::inputs_move_only_mean) && !requires {
  requires !M::gridded;
};

/// Whether a Gaussian filter can follow the state.
template <class M>
concept NearlyNormal = VectorModel<M> && DescribesItself<M> && M::nearly_normal &&
                       (kStates<M> == 2) &&
                       (own_normals<M>() <= 2) && (own_initial_normals<M>() <= 2) &&
                       (kInputs<M> == 0 || M::inputs_move_only_mean);

template <class M>
concept Resolves = requires(const M m, Values<double> p) {
  m.resolution(p);
}
|| requires(const M m, Values<double> p, Inputs<M, double> inputs) {
  m.resolution(p, inputs);
};

/// Whether a grid must find its own step for the observation.
template <class M>
concept ResolvesByLaw = HasLaw<M> && !Resolves<M>;

/// The nodes on which a Gaussian filter integrates the first state.
template <class M>
constexpr NormalNodes normal_nodes_of() {
  if constexpr (requires { requires std::same_as<decltype(M::normal_nodes), const NormalNodes>; }) {
    static_assert(M::normal_nodes.count % 2 == 1 && M::normal_nodes.step > 0);
    return M::normal_nodes;
  } else {
    return {};
  }
}

/// The small filters that can give one theta its likelihood. A back end lists its code for each in
/// this order. Above the back ends, host/learning/likelihood_method.hpp hides which is in use.
enum SmallFilter { kGrid, kGaussian, kBank, kWideGrid };

/// The best that the model allows.
template <class M>
inline constexpr SmallFilter kSmallFilter = Gridded<M> ? kGrid : MixtureModel<M> && !requires {
  requires !M::gridded;
}
? kWideGrid : NearlyNormal<M> ? kGaussian : kBank;

template <class M>
concept NamesStates =
    std::same_as<decltype(M::state_names), const std::array<const char*, kStates<M>>>;

template <class M>
concept NamesInputs =
    std::same_as<decltype(M::input_names), const std::array<const char*, kInputs<M>>>;

template <class M>
concept HasTable = std::same_as<decltype(M::table), Table>;

template <class M>
concept HasUnits = DescribesItself<M> &&
    std::same_as<decltype(M::state_units), const std::array<Unit, kStates<M>>>;

template <class M>
concept HasNoise = Forecasts<M> && DescribesNoise<M>;

/// Whether a kernel can take its paths into the future.
template <class M>
concept Walks = HasNoise<M> ||(HasLaw<M>&& kInputs<M> == 0 && !TakesMeasure<M>);

/// Whether splitting can follow its paths. It cannot draw the measures to come.
template <class M>
concept Splittable =
    HasNoise<M> && !TakesMeasure<M> &&
    (ScalarModel<M> || (own_normals<M>() <= kStates<M> && own_initial_normals<M>() <= kStates<M>));

template <class M, class... More>
concept DrawsWith = DescribesItself<M> &&
    requires(const M m, OwnState<M, double> x, Values<double> p, Random& random, More... more) {
  m.draw_observation(x, p, random, more...);
};

template <class M>
concept Draws = DrawsWith<M> || DrawsWith<M, Inputs<M, double>>;

template <class M>
constexpr NodeSpacing spacing_of() {
  if constexpr (requires { requires std::same_as<decltype(M::spacing), const NodeSpacing>; }) {
    return M::spacing;
  } else {
    return NodeSpacing::even;
  }
}

/// A transition of a `MixtureModel` that would end below this ends here.
template <class M>
constexpr float lowest_of() {
  if constexpr (requires {
                  requires MixtureModel<M>;
                  +M::lowest;
                }) {
    return static_cast<float>(M::lowest);
  } else {
    return -kInfinity;
  }
}

/// Groups of a model's kernels. One that is compiled while its user waits has only those it needs.
enum Kernels : unsigned {
  kLearning = 1,  ///< the default algorithm, where particles carry theta
  kFixed = 2,     ///< and where they do not
  kOtherAlgorithms = 4,
  kSmallFilters = 8,
  kMarks = 16,
  kFutures = 32,
  kSplitting = 64,
};

template <class M>
inline constexpr unsigned kCompiled = ~0U;

template <class M>
constexpr bool compiles(Kernels group) {
  return (kCompiled<M> & group) != 0;
}

}  // namespace svpf::detail
