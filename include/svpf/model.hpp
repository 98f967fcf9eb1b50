// The vocabulary for writing a model. docs/models.md walks through one.
#pragma once

#include <array>
#include <concepts>
#include <cstddef>

#include "svpf/math.hpp"

namespace svpf {

inline constexpr int kMaxStates = 8;
inline constexpr int kMaxParameters = 16;
inline constexpr int kMaxObservations = 8;  ///< in one step
inline constexpr int kMaxInputs = 8;
inline constexpr int kMaxNormals = 32;  ///< that one step draws
inline constexpr int kMaxParts = 32;    ///< of a mixture
inline constexpr int kMaxMoves = 8;     ///< of a mixture that is a transition
inline constexpr int kMaxRegimes = 4;

/// Where a parameter lives. That fixes its unconstrained coordinate and its prior's family.
enum class Range {
  real,         ///< theta = v;                      v ~ Normal(mean a, sd b)
  correlation,  ///< theta = log((1 + v) / (1 - v)); (v + 1) / 2 ~ Beta(a, b)
  scale,        ///< theta = log v^2;                v^2 ~ InverseGamma(shape a, scale b)
  above_two,    ///< theta = log(v - 2);             v - 2 ~ Gamma(shape a, rate b)
  probability,  ///< theta = log(v / (1 - v));       v ~ Beta(a, b)
  positive,     ///< theta = log v;                  v ~ Gamma(shape a, rate b)
  bounded,      ///< as `probability`, for (v - low) / (high - low)
};

/// How a parameter or a state changes when y is multiplied by c.
enum class Unit {
  none,          ///< not at all
  log_variance,  ///< it gains log c^2; for `Range::real`
  y,             ///< it is multiplied by c; for `Range::real`, `scale` and `positive`
};

struct Prior {
  double a;
  double b;

  bool operator==(const Prior&) const = default;
};

struct Parameter {
  const char* name;
  Range range;
  Prior prior;
  /// With a unit, `prior` is for data whose warm-up has a mean square of 1, and moves with them.
  Unit unit = Unit::none;
  /// What `simulate` takes if it is given no value. The default is the prior's centre.
  double usual = std::numeric_limits<double>::quiet_NaN();
  double low = 0;  ///< these two are the ends of a `Range::bounded`
  double high = 1;
  /// Any other prior, in place of `prior`: the log-density of the value, up to a constant.
  double (*log_prior)(double value) = nullptr;
};

/// A model's member `takes`, if a step has several observations or has inputs.
struct Takes {
  int observations = 1;
  int inputs = 0;  ///< numbers known before the step, such as its length or a covariate
};

/// A `nearly_normal` model's member `normal_nodes`: its Gaussian filter integrates the first state
/// on an odd `count` of nodes, `step` sds apart.
struct NormalNodes {
  int count = 27;
  float step = 0.5F;

  /// They cannot show a law narrower than this variance, in units of the predicted one.
  [[nodiscard]] constexpr float least_variance() const { return step * step / 12; }
};

namespace detail {

/// Zeros for a plain number. An array of SIMD batches is left unset, because clearing the room for
/// parameters that a model does not have would take a fifth of its step.
template <class Real>
SVPF_HD std::array<Real, kMaxParameters> room_for_values() {
#if defined(__CUDACC__)
  return {};  // nvcc drops what is never read
#else
  std::array<Real, kMaxParameters> room;
  if constexpr (std::is_arithmetic_v<Real>) {
    room = {};
  }
  return room;
#endif
}

}  // namespace detail

/// One particle's parameter values, in the order of the model's `parameters`.
template <class Real>
struct Values {
  std::array<Real, kMaxParameters> value = detail::room_for_values<Real>();
  std::array<Real, kMaxParameters> complement = detail::room_for_values<Real>();

  SVPF_HD Real operator[](int k) const { return value[k]; }
  /// 1 - value, which for a correlation or a probability keeps its precision near 1.
  SVPF_HD Real one_minus(int k) const { return complement[k]; }
  /// 1 - value^2 of a correlation, kept above zero where the value rounds to -1.
  SVPF_HD Real one_minus_square(int k) const {
    return fmax(complement[k] * (1.0F + value[k]), Real(1e-12F));
  }
};

/// An observation that may be missing. `seen` is the same for all particles, so `if` may test it.
template <class Real>
struct Observed {
  Real y;
  bool seen;
};

/// What a model that is `measured` is given of the last step: its return, and a measure of that
/// period's volatility, such as its range, on the scale of |y|.
template <class Real>
struct Measured : Observed<Real> {
  Real measure = 0.0F;
  bool measured = false;  ///< like `seen`
};

/// What a model that says `previous_inputs` is given of the last step. Before the first step, all
/// its numbers are 0.
template <class Real, int count>
struct Previous : Observed<Real> {
  std::array<Real, count> inputs;
};

/// How a grid's nodes lie: evenly in the state, in its square root or in its logarithm. Choose the
/// one in which the transition's sd is about the same everywhere.
enum class NodeSpacing { even, root, log };

/// The law of a scalar state: `mean + sd * noise`. Another noise needs the same five members.
template <class Real>
struct Normal {
  Real mean;
  Real sd;

  /// The noise that a standard normal draw stands for.
  static SVPF_HD Real noise(Real z) { return z; }
  static SVPF_HD Real log_noise_density(Real u) { return -0.5F * u * u - Real(kHalfLogTwoPi); }
  /// How far from zero the noise's log-density has fallen by `depth`.
  static SVPF_HD Real reach(Real depth) { return sqrt(2.0F * depth); }
};

template <template <class> class Law, class Real>
SVPF_HD Real draw(const Law<Real>& law, Real z) {
  return law.mean + law.sd * Law<Real>::noise(z);
}

template <template <class> class Law, class Real>
SVPF_HD Real log_density(const Law<Real>& law, Real x) {
  return Law<Real>::log_noise_density((x - law.mean) / law.sd) - log(law.sd);
}

/// Read-only numbers for a model's member `table`, which the `cuda` back end copies to the
/// device. They must outlive the filter.
struct Table {
  const float* values = nullptr;
  std::size_t size = 0;

  /// The entry at a whole `index` below 2^24. An index off the table reads its nearest end.
  template <class Real>
  SVPF_HD Real operator[](Real index) const {
    const Real inside =
        select(index > 0.0F, fmin(index, Real(static_cast<float>(size - 1))), Real(0.0F));
    if constexpr (std::is_floating_point_v<Real>) {
      return values[static_cast<int>(inside)];
    } else {
      return inside.look_up(values);
    }
  }
};

/// The law of a volatility model's return: `mean + exp(x / 2) eps`, where eps is Hansen's (1994)
/// skewed t, of mean 0 and variance 1. The defaults make it normal.
struct Noise {
  double mean = 0;
  double nu = kInfinity;
  double skew = 0;  ///< between -1 and 1

  bool operator==(const Noise&) const = default;
};

/// A log-variance x = mu + a + b. The factor a follows a' = phi a + sigma eta, where eta has the
/// correlation rho with the return's shock. A model with a second state has b there, which follows
/// the same with the fast parameters. A model may describe itself so, for its own users; svpf
/// simulates every model by its own functions.
struct Dynamics {
  double mu = 0;
  double phi = 0;
  double sigma = 0;
  double rho = 0;
  double phi_fast = 0;
  double sigma_fast = 0;
  double rho_fast = 0;
  bool tamed = false;  ///< the shock is not eps, but eps sqrt((nu + 1) / (nu - 2 + eps^2))
  double gain = 0;     ///< these three are as in `Sv2x`
  double gain_fast = 0;
  double discount = 0;
};

/// The random numbers of a model's `draw_observation`.
class Random {
 public:
  virtual ~Random() = default;
  virtual double normal() = 0;
  virtual double uniform() = 0;  ///< in [0, 1)
};

namespace detail {

template <class M>
constexpr Takes takes_of() {
  if constexpr (requires { requires std::same_as<decltype(M::takes), const Takes>; }) {
    return M::takes;
  } else {
    return {};
  }
}

template <class M>
inline constexpr int kObservations = takes_of<M>().observations;
template <class M>
inline constexpr int kInputs = takes_of<M>().inputs;

template <class M>
concept TakesMeasure = kObservations<M>
== 1 && M::measured;

template <class M>
concept TakesPrevious = kObservations<M>
== 1 && M::previous_inputs;

/// The types in which a model is given the last step's observations, this step's, and its inputs.
template <class M, class Real>
using Last = std::conditional_t<
    kObservations<M> == 1,
    std::conditional_t<
        TakesMeasure<M>, Measured<Real>,
        std::conditional_t<TakesPrevious<M>, Previous<Real, kInputs<M>>, Observed<Real>>>,
    std::array<Observed<Real>, kObservations<M>>>;
template <class M, class Real>
using Reading = std::conditional_t<kObservations<M> == 1, Real, Last<M, Real>>;
template <class M, class Real>
using Inputs = std::array<Real, kInputs<M>>;

/// The kinds of law that the host knows, and a law of svpf/laws.hpp in plain numbers.
enum class Family {
  normal,
  student,
  laplace,
  log_normal,
  half_normal,
  beta,
  gamma,
  inverse_gamma,
  poisson,
  bernoulli,
  point,
  jumping
};

struct LawNumbers {
  Family family;
  std::array<double, 4> numbers;
};

template <class M, class X, class Real, class... More>
concept GivesLawWith = kObservations<M>
== 1 && requires(const M m, X x, Values<Real> p, More... more) {
  m.observation(x, p, more...).moments();
};

/// Whether its observation is a law.
template <class M, class X, class Real = double>
concept GivesLaw = GivesLawWith<M, X, Real> || GivesLawWith<M, X, Real, Last<M, Real>> ||
    GivesLawWith<M, X, Real, Last<M, Real>, Inputs<M, Real>>;

template <class M, class X>
concept Observes = GivesLaw<M, X> ||
    requires(const M m, Reading<M, double> y, X x, Values<double> p) {
  { m.log_observation(y, x, p) } -> std::same_as<double>;
} || requires(const M m, Reading<M, double> y, X x, Values<double> p, Inputs<M, double> inputs) {
  { m.log_observation(y, x, p, inputs) } -> std::same_as<double>;
};

template <class M>
concept TransitsByInputs = kInputs<M> >
0 && requires(const M m, double x, Values<double> p, Last<M, double> last,
              Inputs<M, double> inputs) {
  m.transition(x, p, last, inputs).sd;
};

/// The standard normals that a vector model's `propagate` takes, and its `initial`.
template <class M>
constexpr int own_normals() {
  if constexpr (requires { requires std::same_as<decltype(M::normals), const int>; }) {
    return M::normals;
  } else {
    return M::states;
  }
}

template <class M>
constexpr int own_initial_normals() {
  if constexpr (requires { requires std::same_as<decltype(M::initial_normals), const int>; }) {
    return M::initial_normals;
  } else {
    return own_normals<M>();
  }
}

template <class M, class X, class... More>
concept Propagates = requires(const M m, X x, Values<double> p,
                              std::array<double, own_normals<M>()> z, More... more) {
  { m.propagate(x, p, z, more...) } -> std::same_as<X>;
};

template <class M>
constexpr int regimes_of() {
  if constexpr (requires { requires std::same_as<decltype(M::regimes), const int>; }) {
    return M::regimes;
  } else {
    return 1;
  }
}

/// The state of a model whose moves are mixtures: a number, or that and its regime.
template <class M, class Real>
using MixedState = std::conditional_t<regimes_of<M>() == 1, Real, std::array<Real, 2>>;

template <class M, class Real, class... More>
concept MixesWith = requires(const M m, MixedState<M, Real> x, Values<Real> p, Last<M, Real> last,
                             More... more) {
  m.transition(x, p, last, more...).parts[0].law.sd;
};

template <class M, class Real>
concept MixesIn = (MixesWith<M, Real> ||
                   MixesWith<M, Real, Inputs<M, Real>>)&&requires(const M m, Values<Real> p) {
  m.initial(p).parts[0].law.moments();
};

}  // namespace detail

template <class M>
concept Described = std::is_trivially_copyable_v<M> && requires {
  { M::name } -> std::convertible_to<const char*>;
  { M::parameters.data() } -> std::convertible_to<const Parameter*>;
  requires M::parameters.size() <= kMaxParameters;
  requires detail::kObservations<M>
  >= 1 && detail::kObservations<M> <= kMaxObservations;
  requires detail::kInputs<M>
  >= 0 && detail::kInputs<M> <= kMaxInputs;
};

/// A model with one state, given by its laws.
template <class M>
concept ScalarModel = Described<M> && detail::Observes<M, double> &&
    requires(const M m, double x, Values<double> p, detail::Last<M, double> last) {
  m.initial(p).sd;
  requires detail::TransitsByInputs<M> || requires {
    m.transition(x, p, last).sd;
  };
};

/// A model with `states` coordinates, given by its draws from standard normals.
template <class M>
concept VectorModel = Described<M> &&
    requires(const M m, std::array<double, M::states> x, Values<double> p) {
  requires M::states >= 1 && M::states <= kMaxStates;
  {
    m.initial(p, std::array<double, detail::own_initial_normals<M>()>())
    } -> std::same_as<decltype(x)>;
  requires detail::Observes<M, decltype(x)>;
  requires detail::Propagates<M, decltype(x)> ||
      detail::Propagates<M, decltype(x), detail::Last<M, double>> ||
      detail::Propagates<M, decltype(x), detail::Last<M, double>, detail::Inputs<M, double>>;
};

/// A model with one continuous state and any `regimes`, whose laws are mixtures of svpf/laws.hpp.
template <class M>
concept MixtureModel = Described<M> && detail::MixesIn<M, double> &&
    detail::Observes<M, detail::MixedState<M, double>>;

template <class M>
concept StateSpaceModel = ScalarModel<M> || VectorModel<M> || MixtureModel<M>;

}  // namespace svpf
