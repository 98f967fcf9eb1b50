// Exact answers, from code that shares nothing with the library.
#pragma once

#include <functional>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "svpf/filter.hpp"

namespace svpf::test {

/// The SV models on a fixed, dense grid. `nu` and `rho` in the parameters choose the model.
class GridFilter {
 public:
  explicit GridFilter(std::map<std::string, double> parameters, double half_width = 7);

  /// Returns the log-likelihood of `data` given what came before.
  double update(std::span<const Observation> data);

  /// Filters `data`, and returns the state at each step given all of them.
  std::vector<MeanSd> smooth(std::span<const Observation> data);

  [[nodiscard]] MeanSd state() const;
  [[nodiscard]] double state_quantile(double p) const;
  [[nodiscard]] Forecast forecast(double level) const;

 private:
  [[nodiscard]] std::vector<double> predict() const;
  [[nodiscard]] double density(double y, double x) const;

  double mu_;
  double phi_;
  double sigma_;
  double nu_;
  double rho_;
  double step_;
  double last_y_ = kMissing;
  std::vector<double> nodes_;
  std::vector<double> mass_;
};

struct Kalman {
  double log_likelihood = 0;
  MeanSd state;
};

Kalman kalman(double phi, double sigma, double tau, std::span<const Observation> data);

/// The means and sds of some quantities under a density on a box, by the midpoint rule.
/// `at` gives the log-density at a point, then the quantities.
std::vector<MeanSd> box_moments(
    const std::vector<std::pair<double, double>>& box, int points,
    const std::function<std::pair<double, std::vector<MeanSd>>(const std::vector<double>&)>& at);

}  // namespace svpf::test
