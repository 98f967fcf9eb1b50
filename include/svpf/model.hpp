// The vocabulary for writing a model. docs/models.md walks through one.
#pragma once

#include <array>
#include <concepts>
#include <cstddef>

#include "svpf/math.hpp"

namespace svpf {

inline constexpr int kMaxStates = 6;
inline constexpr int kMaxParameters = 6;

/// Where a parameter lives. That fixes its unconstrained coordinate and its prior's family.
enum class Range {
  real,         ///< theta = v;                      v ~ Normal(mean a, sd b)
  correlation,  ///< theta = log((1 + v) / (1 - v)); (v + 1) / 2 ~ Beta(a, b)
  scale,        ///< theta = log v^2;                v^2 ~ InverseGamma(shape a, scale b)
  above_two,    ///< theta = log(v - 2);             v - 2 ~ Gamma(shape a, rate b)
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
};

/// One particle's parameter values, in the order of the model's `parameters`.
template <class Real>
struct Values {
  std::array<Real, kMaxParameters> value{};
  std::array<Real, kMaxParameters> complement{};

  SVPF_HD Real operator[](int k) const { return value[k]; }
  /// 1 - value, which for a correlation keeps its precision near 1.
  SVPF_HD Real one_minus(int k) const { return complement[k]; }
};

/// An observation that may be missing. `seen` is the same for all particles, so `if` may test it.
template <class Real>
struct Observed {
  Real y;
  bool seen;
};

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

template <class M>
concept Described = std::is_trivially_copyable_v<M> && requires {
  { M::name } -> std::convertible_to<const char*>;
  { M::parameters.data() } -> std::convertible_to<const Parameter*>;
  requires M::parameters.size() <= kMaxParameters;
};

/// A model with one state, given by its laws. It has every algorithm and the refresh.
template <class M>
concept ScalarModel = Described<M> &&
    requires(const M m, double x, Values<double> p, Observed<double> previous) {
  m.initial(p).sd;
  m.transition(x, p, previous).sd;
  { m.log_observation(x, x, p) } -> std::same_as<double>;
};

/// A model with `states` coordinates, given by its draws from as many standard normals.
template <class M>
concept VectorModel = Described<M> &&
    requires(const M m, std::array<double, M::states> x, double y, Values<double> p) {
  requires M::states >= 1 && M::states <= kMaxStates;
  { m.initial(p, x) } -> std::same_as<decltype(x)>;
  { m.propagate(x, p, x) } -> std::same_as<decltype(x)>;
  { m.log_observation(y, x, p) } -> std::same_as<double>;
};

template <class M>
concept StateSpaceModel = ScalarModel<M> || VectorModel<M>;

}  // namespace svpf
