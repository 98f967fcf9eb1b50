#include "host/model/skewed_t.hpp"

#include <cmath>
#include <numbers>
#include <unsupported/Eigen/SpecialFunctions>

#include "host/text/message.hpp"

namespace svpf::detail {

SkewedT::SkewedT(const Noise& noise) : nu_(noise.nu), skew_(noise.skew) {
  if (!(nu_ > 2 && std::abs(skew_) < 1 && std::isfinite(noise.mean))) {
    throw InputError(message(
        "the model's noise has mean {}, nu {} and skew {}; it needs a finite mean, nu above 2 and "
        "a skew between -1 and 1",
        noise.mean, nu_, skew_));
  }
  const bool normal = std::isinf(nu_);
  log_peak_ = normal ? -kHalfLogTwoPi
                     : Eigen::numext::lgamma((nu_ + 1) / 2) - Eigen::numext::lgamma(nu_ / 2) -
                           0.5 * std::log(std::numbers::pi * (nu_ - 2));
  a_ = 4 * skew_ * std::exp(log_peak_) * (normal ? 1 : (nu_ - 2) / (nu_ - 1));
  b_ = std::sqrt(1 + 3 * skew_ * skew_ - a_ * a_);
}

SkewedT::Below SkewedT::beyond(double u) const {
  if (std::isinf(nu_)) {
    const double density = std::exp(log_peak_ - u * u / 2);
    return {0.5 * std::erfc(u / std::numbers::sqrt2), density, density};
  }
  const double ratio = u * u / (nu_ - 2);
  const double density = std::exp(log_peak_ - (nu_ + 1) / 2 * std::log1p(ratio));
  return {0.5 * Eigen::numext::betainc(nu_ / 2, 0.5, 1 / (1 + ratio)), density,
          density * (nu_ - 2 + u * u) / (nu_ - 1)};
}

SkewedT::Below SkewedT::below(double z) const {
  const double w = b_ * z + a_;
  const double side = w < 0 ? 1 - skew_ : 1 + skew_;
  const Below half = beyond(std::fmin(std::abs(w) / side, 1e100));
  const double probability = w < 0 ? side * half.probability : 1 - side * half.probability;
  const double partial_w = (w < 0 ? 0 : a_) - side * side * half.partial_mean;
  return {probability, b_ * half.density, (partial_w - a_ * probability) / b_};
}

double SkewedT::skewed(double t, double uniform) const {
  return ((uniform < (1 - skew_) / 2 ? skew_ - 1 : skew_ + 1) * std::abs(t) - a_) / b_;
}

}  // namespace svpf::detail
