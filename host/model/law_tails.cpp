#include "host/model/law_tails.hpp"

#include <cmath>
#include <numbers>
#include <unsupported/Eigen/SpecialFunctions>

#include "svpf/laws.hpp"

namespace svpf::detail {
namespace {

using Eigen::numext::betainc;
using Eigen::numext::igamma;
using Eigen::numext::igammac;

SkewedT::Below normal_below(double z) {
  const double density = std::exp(-z * z / 2 - kHalfLogTwoPi);
  return {std::erfc(-z / std::numbers::sqrt2) / 2, density, -density};
}

/// Of variance 1.
SkewedT::Below laplace_below(double z) {
  const double tail = std::exp(-std::numbers::sqrt2 * std::abs(z)) / 2;
  return {z < 0 ? tail : 1 - tail, std::numbers::sqrt2 * tail,
          -(std::abs(z) + 1 / std::numbers::sqrt2) * tail};
}

SkewedT::Below stretched(const SkewedT::Below& one, double shift, double scale) {
  return {one.probability, one.density / scale, shift * one.probability + scale * one.partial_mean};
}

SkewedT::Below beta_below(double a, double b, double u) {
  if (u <= 0 || u >= 1) {
    return u <= 0 ? SkewedT::Below() : SkewedT::Below{1, 0, a / (a + b)};
  }
  const double density = std::exp(laws::Beta<double>{a, b}.log_density(u));
  const double probability = betainc(a, b, u);
  return {probability, density, (a * probability - density * u * (1 - u)) / (a + b)};
}

/// For laws of positive values, at y above 0.
SkewedT::Below positive_below(const LawNumbers& law, double y) {
  const auto [a, b, unused, unused_too] = law.numbers;
  if (law.family == Family::log_normal) {
    const double z = (std::log(y) - a) / b;
    const SkewedT::Below one = normal_below(z);
    return {one.probability, one.density / (b * y),
            std::exp(a + b * b / 2) * normal_below(z - b).probability};
  }
  if (law.family == Family::half_normal) {
    const double density = 2 * normal_below(y / a).density;
    return {std::erf(y / a / std::numbers::sqrt2), density / a,
            a * (2 * normal_below(0).density - density)};
  }
  if (law.family == Family::gamma) {
    return {igamma(a, b * y), std::exp(laws::Gamma<double>{a, b}.log_density(y)),
            a / b * igamma(a + 1, b * y)};
  }
  // The partial mean is smooth in the shape, but its formula has 0 / 0 at 1.
  const double shape = std::abs(a - 1) < 1e-6 ? 1 + 1e-6 : a;
  const double density = std::exp(laws::InverseGamma<double>{shape, b}.log_density(y));
  const double probability = igammac(shape, b / y);
  return {probability, density, (b * probability - y * y * density) / (shape - 1)};
}

}  // namespace

LawTails::LawTails(const LawNumbers& law, const LawTails* like) : law_(law) {
  const auto [mean, sd, nu, skew] = law.numbers;
  if (law.family <= Family::laplace && sd == 0) {
    law_ = {Family::point, {mean}};
  } else if (law.family == Family::student) {
    const bool same = like != nullptr && like->student_ && like->law_.numbers[2] == nu &&
                      like->law_.numbers[3] == skew;
    student_ = same ? like->student_ : SkewedT({0, nu, skew});
  }
}

bool LawTails::exists(const LawNumbers& law) {
  const auto [a, b, c, d] = law.numbers;
  if (!std::isfinite(a + b + c + d)) {
    return false;
  }
  switch (law.family) {
    case Family::normal:
    case Family::laplace:
      return b >= 0;
    case Family::student:
      return b >= 0 && c > 2 && std::abs(d) < 1;
    case Family::log_normal:
      return b > 0;
    case Family::half_normal:
      return a > 0;
    case Family::beta:
      return a > 0 && b > 0 && c < d;
    case Family::poisson:
      return a >= 0;
    case Family::bernoulli:
      return a >= 0 && a <= 1;
    case Family::point:
      return true;
    default:
      return a > 0 && b > 0;
  }
}

SkewedT::Below LawTails::below(double y) const {
  const auto [a, b, c, d] = law_.numbers;
  switch (law_.family) {
    case Family::normal:
      return stretched(normal_below((y - a) / b), a, b);
    case Family::student:
      return stretched(student_->below((y - a) / b), a, b);
    case Family::laplace:
      return stretched(laplace_below((y - a) / b), a, b);
    case Family::beta:
      return stretched(beta_below(a, b, (y - c) / (d - c)), c, d - c);
    case Family::poisson:
      return {y < 0 ? 0 : igammac(std::floor(y) + 1, a), 0,
              y < 1 ? 0 : a * igammac(std::floor(y), a)};
    case Family::bernoulli:
      return {y < 0 ? 0 : y < 1 ? 1 - a : 1, 0, y < 1 ? 0 : a};
    case Family::point:
      return {y < a ? 0.0 : 1.0, 0, y < a ? 0 : a};
    default:
      return y > 0 ? positive_below(law_, y) : SkewedT::Below();
  }
}

}  // namespace svpf::detail
