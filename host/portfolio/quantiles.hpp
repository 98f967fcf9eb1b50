// Laws as tables, by the normal score z of each value.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <vector>

namespace svpf::detail {

class Quantiles {
 public:
  static constexpr double kReach = 6.4;  ///< beyond it lies a probability of under 1e-10

  /// Of a constant 0.
  Quantiles() = default;
  /// The law is probed at `centre + scale sinh(u)`, with u in such steps.
  Quantiles(const std::function<double(double)>& probability_below, double centre, double scale,
            double step);

  [[nodiscard]] double operator()(double z) const {
    const double at = (std::clamp(z, -kReach, kReach) + kReach) * (kSteps / (2 * kReach));
    const auto k = std::min(static_cast<std::size_t>(at), kSteps - 1);
    return values_[k] + (at - static_cast<double>(k)) * (values_[k + 1] - values_[k]);
  }
  /// The law of a rising function of the value.
  [[nodiscard]] Quantiles through(const std::function<double(double)>& function) const;

 private:
  static constexpr std::size_t kSteps = 1024;

  std::vector<double> values_ = std::vector<double>(kSteps + 1);
};

/// The copula's degrees of freedom.
inline constexpr std::array<double, 4> kNus{5, 10, 20, 50};

/// Student's t with `kNus[k]` degrees of freedom.
class StudentTable {
 public:
  static const StudentTable& of(std::size_t k);

  [[nodiscard]] double quantile(double z) const { return quantiles_(z); }
  [[nodiscard]] double score(double t) const {
    const double at = kSteps * std::abs(t) / (4 + std::abs(t));
    const auto k = std::min(static_cast<std::size_t>(at), kSteps - 1);
    return std::copysign(scores_[k] + (at - static_cast<double>(k)) * (scores_[k + 1] - scores_[k]),
                         t);
  }

 private:
  static constexpr std::size_t kSteps = 2048;

  explicit StudentTable(double nu);

  Quantiles quantiles_;
  std::vector<double> scores_;
};

}  // namespace svpf::detail
