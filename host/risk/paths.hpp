// Simulated returns of the built-in models.
#pragma once

#include <random>
#include <span>
#include <vector>

#include "host/backend/binding.hpp"
#include "svpf/results.hpp"

namespace svpf::detail {

/// Where a path stands: its log-variance, its last return and its parameters.
struct Path {
  double x = 0;
  Observed<double> last{};
  Values<double> p;
};

/// The index of the model's degrees of freedom, or -1 if its noise is normal.
int degrees_of_freedom_at(const Binding& model);

/// Values in the order of the model's parameters.
Values<double> values_of(std::span<const double> values);

class PathSimulator {
 public:
  PathSimulator(const Binding& model, const Stream& stream);

  /// A path in the stationary law, before its first return.
  Path start(const Values<double>& p);
  /// Moves the path on by one period, and returns that period's return.
  double step(Path& path);

 private:
  const PlainModel& model_;
  bool volatility_;  ///< or else ARCH in noise
  int nu_;
  std::mt19937_64 random_;
  std::normal_distribution<> normal_;
};

/// The variance and tails of a sample of returns, which it reorders.
Forecast empirical_forecast(std::vector<double>& returns, const std::vector<double>& levels);

}  // namespace svpf::detail
