#include "host/risk/checks.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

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

}  // namespace

void PitSums::add(double pit) {
  const double side = 2 * pit - 1;
  const double score = normal_score(pit);
  double lower = 1;
  double polynomial = score;
  for (int k = 1; k <= kDegrees; ++k) {
    hermite[k - 1] += polynomial;
    lower = std::exchange(polynomial, score * polynomial - k * lower);
  }
  if (count++ >= kLags) {
    const double own = std::abs(side);
    const double before = std::reduce(sides.begin(), sides.end());
    size += own;
    size_squared += own * own;
    for (int k = 0; k < kLags; ++k) {
      earlier_size[k] += std::abs(sides[k]);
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
  static_assert(kDegrees % 2 == 0 && kLags % 2 == 0);
  double neyman = 0;
  auto variance = static_cast<double>(count);
  for (int k = 1; k <= kDegrees; ++k) {
    variance *= k;
    neyman += square(hermite[k - 1]) / variance;
  }
  // Each of these is n times a variance or a covariance.
  const auto n = static_cast<double>(count - kLags);
  const double sizes = std::max(size_squared - size * size / n, 1e-9);
  const double drifts = std::max(drift_squared - drift * drift / n, 1e-9);
  double box_pierce = 0;
  for (int k = 0; k < kLags; ++k) {
    box_pierce += n * square((size_times_earlier[k] - size * earlier_size[k] / n) / sizes);
  }
  const double leverage = n * square(size_times_drift - size * drift / n) / (sizes * drifts);
  return Checks{count, chi_squared_tail(neyman, kDegrees), chi_squared_tail(box_pierce, kLags),
                std::erfc(std::sqrt(leverage / 2))};
}

}  // namespace svpf::detail
