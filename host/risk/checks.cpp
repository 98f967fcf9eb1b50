#include "host/risk/checks.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/risk/volatility.hpp"

namespace svpf::detail {
namespace {

constexpr std::uint64_t kLeastPits = 50;

/// The upper tail of a chi-squared law, whose `degrees` are even.
double chi_squared_tail(double statistic, int degrees) {
  double term = std::exp(-statistic / 2);
  double sum = 0;
  for (int k = 1; k <= degrees / 2; ++k) {
    sum += term;
    term *= statistic / (2 * k);
  }
  return std::min(sum, 1.0);
}

/// D'Agostino's transform of the skewness of n normals, which makes it a standard normal.
double skewness_score(double skewness, double n) {
  const double y = skewness * std::sqrt((n + 1) * (n + 3) / (6 * (n - 2)));
  const double kurtosis =
      3 * (n * n + 27 * n - 70) * (n + 1) * (n + 3) / ((n - 2) * (n + 5) * (n + 7) * (n + 9));
  const double w = std::sqrt(2 * (kurtosis - 1)) - 1;
  return std::asinh(y * std::sqrt((w - 1) / 2)) / std::sqrt(std::log(w) / 2);
}

/// The same for a chi-squared over its degrees of freedom, by Wilson and Hilferty's cube root.
double chi_squared_score(double ratio, double degrees) {
  const double variance = 2 / (9 * degrees);
  return (std::cbrt(ratio) - 1 + variance) / std::sqrt(variance);
}

/// And Anscombe and Glynn's of the kurtosis, whose law they take as an inverse chi-squared.
double kurtosis_score(double kurtosis, double n) {
  const double variance = 24 * n * (n - 2) * (n - 3) / (square(n + 1) * (n + 3) * (n + 5));
  const double x = (kurtosis - 3 * (n - 1) / (n + 1)) / std::sqrt(variance);
  const double skew = 6 * (n * n - 5 * n + 2) / ((n + 7) * (n + 9)) *
                      std::sqrt(6 * (n + 3) * (n + 5) / (n * (n - 2) * (n - 3)));
  const double a = 6 + 8 / skew * (2 / skew + std::sqrt(1 + 4 / square(skew)));
  return -chi_squared_score((1 - 2 / a) / std::max(1 + x * std::sqrt(2 / (a - 4)), 1e-9), a);
}

/// A chi-squared of four degrees, if these are the sums of the powers of n standard normals.
double normality(std::array<double, 4> powers, double n) {
  std::ranges::transform(powers, powers.begin(), [n](double sum) { return sum / n; });
  const Cumulants z = Cumulants::from_powers(0, powers);
  const double variance = std::max(z.variance, 1e-9);
  return n * square(z.mean) + square(chi_squared_score(variance * n / (n - 1), n - 1)) +
         square(skewness_score(z.third / std::pow(variance, 1.5), n)) +
         square(kurtosis_score(3 + z.fourth / square(variance), n));
}

}  // namespace

void PitSums::add(double pit) {
  const double side = 2 * pit - 1;
  const double score = normal_score(pit);
  double power = 1;
  for (double& sum : powers) {
    sum += power *= score;
  }
  if (count++ >= kLags) {
    const double own = std::abs(side);
    const double before = std::reduce(sides.begin(), sides.end());
    size += own;
    size_squared += own * own;
    for (int k = 0; k < kLags; ++k) {
      earlier_size[k] += std::abs(sides[k]);
      earlier_squared[k] += square(sides[k]);
      size_times_earlier[k] += own * std::abs(sides[k]);
    }
    drift += before;
    drift_squared += before * before;
    size_times_drift += own * before;
  }
  std::shift_right(sides.begin(), sides.end(), 1);
  sides[0] = side;
}

std::optional<Checks> PitSums::test() const {
  if (count < kLeastPits) {
    return std::nullopt;
  }
  static_assert(kLags % 2 == 0);
  const auto n = static_cast<double>(count - kLags);
  // The squared correlation of the size with another number, as a chi-squared of one degree.
  const auto against = [&](double sum, double squares, double products) {
    const double variances = (size_squared - size * size / n) * (squares - sum * sum / n);
    return (n - 1) * square(products - size * sum / n) / std::max(variances, 1e-9);
  };
  double box_pierce = 0;
  for (int k = 0; k < kLags; ++k) {
    box_pierce += against(earlier_size[k], earlier_squared[k], size_times_earlier[k]);
  }
  const double leverage = against(drift, drift_squared, size_times_drift);
  return Checks{count, chi_squared_tail(normality(powers, static_cast<double>(count)), 4),
                chi_squared_tail(box_pierce, kLags), std::erfc(std::sqrt(leverage / 2))};
}

}  // namespace svpf::detail
