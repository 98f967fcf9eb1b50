#pragma once

#include "tests/oracles/oracles.hpp"

namespace svpf::test {

/// The two-factor model on a fixed grid over both factors. It shares nothing with the library.
class TwoFactorGrid {
 public:
  explicit TwoFactorGrid(std::map<std::string, double> parameters);

  /// Returns the log-likelihood of `data` given what came before.
  double update(std::span<const Observation> data);
  /// Filters `data`, and returns the log-variance at each step given all of them.
  std::vector<MeanSd> smooth(std::span<const Observation> data);

  [[nodiscard]] MeanSd state() const { return moments(mass_, true); }
  [[nodiscard]] MeanSd fast() const { return moments(mass_, false); }
  [[nodiscard]] double next_variance() const;
  /// The chance that the next return is below y.
  [[nodiscard]] double next_below(double y) const;

 private:
  using Masses = std::vector<double>;

  [[nodiscard]] double x(std::size_t node) const;
  [[nodiscard]] double noise_density(double eps) const;
  /// Calls `visit(from, to, probability)` for each move after the return y.
  template <class Visit>
  void for_each_move(double y, const Visit& visit) const;
  [[nodiscard]] Masses predict(const Masses& mass, double y) const;
  [[nodiscard]] MeanSd moments(const Masses& mass, bool whole) const;

  std::map<std::string, double> p_;
  std::vector<double> slow_;
  std::vector<double> fast_;
  Masses mass_;  ///< at i * fast_.size() + j
  double last_y_ = kMissing;
};

}  // namespace svpf::test
