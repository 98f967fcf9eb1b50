// The laws of which a model's observation and moves can be made. docs/models.md shows their use.
//
// Each has `log_density`, `moments`, and `draw`, which takes `normals` standard normals and rises
// with the first. `plain` gives its numbers to the host, which works out its tails.
#pragma once

#include "svpf/detail/draws.hpp"
#include "svpf/detail/student.hpp"
#include "svpf/model.hpp"

namespace svpf::laws {

/// The variance is infinite where a law has none.
template <class Real>
struct Spread {
  Real mean;
  Real variance;
};

/// The chance that a standard normal is below z. Of a normal draw, it is a uniform one.
template <class Real>
SVPF_HD Real ndtr(const Real& z) {
  return detail::uniform_of(z);
}

/// `log_density` where `condition` holds, and none elsewhere.
template <class Mask, class Real>
SVPF_HD Real only_where(const Mask& condition, const Real& log_density) {
  return select(condition, log_density, Real(-kInfinity));
}

template <class Real>
struct Normal {
  Real mean;
  Real sd;
  Real log_sd = log(sd);  ///< A model that has it at hand may give it.

  static constexpr int normals = 1;
  SVPF_HD Real log_density(const Real& y) const {
    return -0.5F * square((y - mean) / sd) - log_sd - Real(kHalfLogTwoPi);
  }
  SVPF_HD Spread<Real> moments() const { return {mean, sd * sd}; }
  SVPF_HD Real draw(const Real* z) const { return mean + sd * z[0]; }
  [[nodiscard]] detail::LawNumbers plain() const { return {detail::Family::normal, {mean, sd}}; }
};

/// What a Student-t or a skewed t works out from its shape alone. It suits a model's `Constants`.
template <class Real>
struct Tails {
  Real nu;
  Real skew;
  Real a;  ///< Hansen's a and b
  Real b;
  Real left;  ///< 1 / ((1 -+ skew)^2 (nu - 2))
  Real right;
  Real log_peak;

  Tails() = default;
  /// Implicit, so that a number can stand for it. It is NaN unless nu is above 2.
  SVPF_HD Tails(const Real& dof, const Real& skewness = 0.0F) : nu(dof), skew(skewness) {
    const Real log_c = detail::log_student_peak(nu);
    a = 4.0F * skew * exp(log_c) * (nu - 2.0F) / (nu - 1.0F);
    b = sqrt(1.0F + 3.0F * square(skew) - a * a);
    left = 1.0F / (square(1.0F - skew) * detail::excess(nu));
    right = 1.0F / (square(1.0F + skew) * detail::excess(nu));
    log_peak = log_c + log(b) + 0.0F * sqrt(nu - 2.0F);
  }
};

/// `sd` is its sd, so nu must be above 2.
template <class Real>
struct StudentT {
  Tails<Real> tails;
  Real mean;
  Real sd;
  Real log_sd = log(sd);

  static constexpr int normals = 2;
  SVPF_HD Real log_density(const Real& y) const {
    const Real ratio = square((y - mean) / sd) * tails.right;
    return tails.log_peak - log_sd - 0.5F * (tails.nu + 1.0F) * detail::log_one_plus(ratio);
  }
  SVPF_HD Spread<Real> moments() const { return {mean, sd * sd}; }
  SVPF_HD Real draw(const Real* z) const {
    return mean + sd * z[0] * detail::student_factor(z[0], z[1], tails.nu);
  }
  [[nodiscard]] detail::LawNumbers plain() const {
    return {detail::Family::student, {mean, sd, tails.nu}};
  }
};

/// Hansen's (1994), with a skew between -1 and 1.
template <class Real>
struct SkewedT {
  Tails<Real> tails;
  Real mean;
  Real sd;
  Real log_sd = log(sd);

  static constexpr int normals = 3;
  SVPF_HD Real log_density(const Real& y) const {
    const Real w = tails.b * ((y - mean) / sd) + tails.a;
    const Real ratio = w * w * select(w < 0.0F, tails.left, tails.right);
    return tails.log_peak - log_sd - 0.5F * (tails.nu + 1.0F) * detail::log_one_plus(ratio);
  }
  SVPF_HD Spread<Real> moments() const { return {mean, sd * sd}; }
  /// With the chance |skew|, a symmetric draw is forced to the skew's side.
  SVPF_HD Real draw(const Real* z) const {
    const Real t = z[0] * detail::student_factor(z[0], z[1], tails.nu);
    const Real side = select(ndtr(z[2]) < abs(tails.skew), tails.skew, t);
    const Real w = abs(t) * select(side < 0.0F, tails.skew - 1.0F, tails.skew + 1.0F);
    return mean + sd * (w - tails.a) / tails.b;
  }
  [[nodiscard]] detail::LawNumbers plain() const {
    return {detail::Family::student, {mean, sd, tails.nu, tails.skew}};
  }
};

template <class Real>
struct Laplace {
  Real mean;
  Real sd;
  Real log_sd = log(sd);

  static constexpr int normals = 1;
  SVPF_HD Real log_density(const Real& y) const {
    return -Real(1.4142135623730951) * abs((y - mean) / sd) - log_sd - Real(0.3465735902799727);
  }
  SVPF_HD Spread<Real> moments() const { return {mean, sd * sd}; }
  SVPF_HD Real draw(const Real* z) const {
    const Real size = -Real(0.6931471805599453) - detail::log_normal_tail<Real>(abs(z[0]));
    return mean + sd * Real(0.7071067811865476) * select(z[0] < 0.0F, -size, size);
  }
  [[nodiscard]] detail::LawNumbers plain() const { return {detail::Family::laplace, {mean, sd}}; }
};

/// `mean` and `sd` are those of its logarithm.
template <class Real>
struct LogNormal {
  Real mean;
  Real sd;

  static constexpr int normals = 1;
  SVPF_HD Real log_density(const Real& y) const {
    return only_where(y > 0.0F, Normal<Real>{mean, sd}.log_density(log(y)) - log(y));
  }
  SVPF_HD Spread<Real> moments() const {
    const Real average = exp(mean + 0.5F * sd * sd);
    return {average, square(average) * (exp(sd * sd) - 1.0F)};
  }
  SVPF_HD Real draw(const Real* z) const { return exp(mean + sd * z[0]); }
  [[nodiscard]] detail::LawNumbers plain() const {
    return {detail::Family::log_normal, {mean, sd}};
  }
};

/// The size of a normal of this sd.
template <class Real>
struct HalfNormal {
  Real sd;

  static constexpr int normals = 1;
  SVPF_HD Real log_density(const Real& y) const {
    return only_where(y >= 0.0F, Normal<Real>{0.0F, sd}.log_density(y) + Real(0.6931471805599453));
  }
  SVPF_HD Spread<Real> moments() const {
    return {sd * Real(0.7978845608028654), sd * sd * Real(0.3633802276324187)};
  }
  SVPF_HD Real draw(const Real* z) const { return sd * abs(z[0]); }
  [[nodiscard]] detail::LawNumbers plain() const { return {detail::Family::half_normal, {sd}}; }
};

template <class Real>
struct Uniform {
  Real low = 0.0F;
  Real high = 1.0F;

  static constexpr int normals = 1;
  SVPF_HD Real log_density(const Real& y) const {
    return only_where(fmin(y - low, high - y) >= 0.0F, -log(high - low));
  }
  SVPF_HD Spread<Real> moments() const {
    return {0.5F * (low + high), square(high - low) * Real(1.0 / 12)};
  }
  SVPF_HD Real draw(const Real* z) const { return low + (high - low) * ndtr(z[0]); }
  [[nodiscard]] detail::LawNumbers plain() const {
    return {detail::Family::beta, {1, 1, low, high}};
  }
};

/// Stretched from `low` to `high`.
template <class Real>
struct Beta {
  Real a;
  Real b;
  Real low = 0.0F;
  Real high = 1.0F;

  static constexpr int normals = 2 * detail::kGammaNormals;
  SVPF_HD Real log_density(const Real& y) const {
    return only_where(fmin(y - low, high - y) > 0.0F,
                      (a - 1.0F) * log(y - low) + (b - 1.0F) * log(high - y) -
                          (a + b - 1.0F) * log(high - low) + lgamma(a + b) - lgamma(a) - lgamma(b));
  }
  SVPF_HD Spread<Real> moments() const {
    const Real unit = (high - low) / (a + b);
    return {low + unit * a, square(unit) * a * b / (a + b + 1.0F)};
  }
  SVPF_HD Real draw(const Real* z) const {
    const Real log_odds =
        detail::log_gamma_of(a, z) - detail::log_gamma_of(b, z + detail::kGammaNormals);
    return low + (high - low) / (1.0F + exp(-log_odds));
  }
  [[nodiscard]] detail::LawNumbers plain() const {
    return {detail::Family::beta, {a, b, low, high}};
  }
};

template <class Real>
struct Gamma {
  Real shape;
  Real rate;

  static constexpr int normals = detail::kGammaNormals;
  SVPF_HD Real log_density(const Real& y) const {
    return only_where(y > 0.0F, shape * log(rate * y) - log(y) - rate * y - lgamma(shape));
  }
  SVPF_HD Spread<Real> moments() const { return {shape / rate, shape / square(rate)}; }
  SVPF_HD Real draw(const Real* z) const { return exp(detail::log_gamma_of(shape, z)) / rate; }
  [[nodiscard]] detail::LawNumbers plain() const { return {detail::Family::gamma, {shape, rate}}; }
};

template <class Real>
struct InverseGamma {
  Real shape;
  Real scale;

  static constexpr int normals = detail::kGammaNormals;
  SVPF_HD Real log_density(const Real& y) const {
    return only_where(y > 0.0F, shape * log(scale / y) - log(y) - scale / y - lgamma(shape));
  }
  SVPF_HD Spread<Real> moments() const {
    const Real mean = scale / fmax(shape - 1.0F, Real(0.0F));
    return {mean, square(mean) / fmax(shape - 2.0F, Real(0.0F))};
  }
  SVPF_HD Real draw(const Real* z) const {
    const std::array<Real, normals> turned{-z[0], -z[1], -z[2], z[3]};
    return scale * exp(-detail::log_gamma_of(shape, turned.data()));
  }
  [[nodiscard]] detail::LawNumbers plain() const {
    return {detail::Family::inverse_gamma, {shape, scale}};
  }
};

template <class Real>
struct Exponential {
  Real mean;

  static constexpr int normals = 1;
  SVPF_HD Real log_density(const Real& y) const {
    return only_where(y >= 0.0F, -y / mean - log(mean));
  }
  SVPF_HD Spread<Real> moments() const { return {mean, mean * mean}; }
  SVPF_HD Real draw(const Real* z) const { return mean * detail::exponential_of(z[0]); }
  [[nodiscard]] detail::LawNumbers plain() const { return {detail::Family::gamma, {1, 1 / mean}}; }
};

/// The density of a discrete law is the chance of its value.
template <class Real>
struct Poisson {
  Real mean;

  static constexpr int normals = 1;
  SVPF_HD Real log_density(const Real& y) const {
    return only_where(abs(y) <= floor(y),
                      select(y > 0.0F, y * log(mean), Real(0.0F)) - mean - lgamma(y + 1.0F));
  }
  SVPF_HD Spread<Real> moments() const { return {mean, mean}; }
  SVPF_HD Real draw(const Real* z) const { return detail::poisson_of(mean, z[0]); }
  [[nodiscard]] detail::LawNumbers plain() const { return {detail::Family::poisson, {mean}}; }
};

template <class Real>
struct Bernoulli {
  Real chance;  ///< of 1

  static constexpr int normals = 1;
  SVPF_HD Real log_density(const Real& y) const {
    return only_where(abs(y * (1.0F - y)) <= 0.0F, log(select(y > 0.5F, chance, 1.0F - chance)));
  }
  SVPF_HD Spread<Real> moments() const { return {chance, chance * (1.0F - chance)}; }
  SVPF_HD Real draw(const Real* z) const {
    return select(ndtr(-z[0]) < chance, Real(1.0F), Real(0.0F));
  }
  [[nodiscard]] detail::LawNumbers plain() const { return {detail::Family::bernoulli, {chance}}; }
};

/// A value that is certain. A `Mixture` of these is a categorical law.
template <class Real>
struct Point {
  Real value;

  static constexpr int normals = 0;
  SVPF_HD Real log_density(const Real& y) const {
    return only_where(abs(y - value) <= 0.0F, Real(0.0F));
  }
  SVPF_HD Spread<Real> moments() const { return {value, 0.0F}; }
  SVPF_HD Real draw(const Real* /*z*/) const { return value; }
  [[nodiscard]] detail::LawNumbers plain() const { return {detail::Family::point, {value}}; }
};

/// A normal move, and then an exponential jump of mean `jump`, which may be 0. It is for a
/// transition alone, and `jump` must not depend on the state.
template <class Real>
struct Jumping {
  Real mean;
  Real sd;
  Real jump;

  static constexpr int normals = 2;
  SVPF_HD Real draw(const Real* z) const {
    return mean + sd * z[0] + jump * detail::exponential_of(z[1]);
  }
  [[nodiscard]] detail::LawNumbers plain() const {
    return {detail::Family::jumping, {mean, sd, jump}};
  }
};

/// One of a mixture's laws. In a transition it also says which regime it leads to.
template <template <class> class Law, class Real>
struct Part {
  Real chance;
  Law<Real> law;
  int regime = 0;
};

/// A finite mixture of laws of one kind. The chances must add up to 1.
template <template <class> class Law, class Real, int size>
struct Mixture {
  using Component = Law<Real>;
  static constexpr int count = size;
  static constexpr int normals = Component::normals + (size > 1 ? 1 : 0);
  static_assert(size >= 1 && size <= kMaxParts, "a mixture has from 1 to 32 parts");

  std::array<Part<Law, Real>, size> parts;

  SVPF_HD Real log_density(const Real& y) const {
    std::array<Real, size> terms;
    Real top = -1e30F;
    SVPF_UNROLL
    for (int k = 0; k < size; ++k) {
      terms[k] = only_where(abs(parts[k].chance) > 0.0F, parts[k].law.log_density(y));
      top = fmax(top, terms[k]);
    }
    return top + log(sum([&](int k) { return exp(terms[k] - top); }));
  }

  SVPF_HD Spread<Real> moments() const {
    const Real mean = sum([&](int k) { return parts[k].law.moments().mean; });
    return {mean, sum([&](int k) {
              const Spread<Real> own = parts[k].law.moments();
              return own.variance + square(own.mean - mean);
            })};
  }

  SVPF_HD Real draw(const Real* z) const {
    return chosen(z, [&](int k) { return parts[k].law.draw(z); });
  }

  /// The regime of the same draw.
  SVPF_HD Real regime(const Real* z) const {
    return chosen(z, [&](int k) { return Real(static_cast<float>(parts[k].regime)); });
  }

 private:
  template <class Term>
  SVPF_HD Real sum(const Term& term) const {
    Real total = 0.0F;
    SVPF_UNROLL
    for (int k = 0; k < size; ++k) {
      total = total + parts[k].chance * term(k);
    }
    return total;
  }

  /// The last normal chooses. The later parts take its far tail, where float32 is finest.
  template <class Value>
  SVPF_HD Real chosen(const Real* z, const Value& value) const {
    Real found = value(0);
    if constexpr (size > 1) {
      const Real u = ndtr(-z[normals - 1]);
      Real later = 0.0F;
      SVPF_UNROLL
      for (int k = size - 1; k > 0; --k) {
        const auto passed = u < later;
        later = later + parts[k].chance;
        found = select(passed, found, select(u < later, value(k), found));
      }
    }
    return found;
  }
};

}  // namespace svpf::laws
