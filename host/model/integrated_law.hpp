// The law of an observation, for a model that gives no more than its density.
#pragma once

#include <array>
#include <functional>
#include <span>
#include <vector>

#include "svpf/results.hpp"

namespace svpf::detail {

/// Integrates a density by adaptive Simpson's rule in u, where y = centre + scale sinh(u). That
/// spends its points about the centre, and still reaches far into heavy tails.
class IntegratedLaw {
 public:
  using Density = std::function<double(double)>;
  /// Where to look for the mass. A poor guess costs time, and is found out by the total.
  struct Guess {
    double centre;
    double scale;
  };

  /// Takes the first guess that finds a total of 1. Two that agree on another total show a density
  /// that lacks its constant, which does as well. Otherwise it throws InputError.
  IntegratedLaw(const Density& density, std::span<const Guess> guesses, double tolerance);

  [[nodiscard]] double mean() const;
  [[nodiscard]] double variance() const;
  [[nodiscard]] double probability_below(double y) const;
  [[nodiscard]] double quantile(double probability) const;
  [[nodiscard]] TailRisk tail(double level) const;

 private:
  /// The density in u is the parabola through three values, at its ends and its middle.
  struct Panel {
    double begin;
    double width;
    std::array<double, 3> values;

    [[nodiscard]] Panel first_part(double share) const;
    /// The integral of the density times sinh(u)^power.
    [[nodiscard]] double moment(int power) const;
  };

  void integrate(const Density& density, double tolerance);
  void refine(const Density& in_u, const Panel& panel, double tolerance, int depth);
  [[nodiscard]] double moment(int power, std::size_t panels) const;
  /// The index of the panel that holds a quantile, and its part below that.
  [[nodiscard]] std::pair<std::size_t, Panel> locate(double probability) const;

  Guess guess_{};
  std::vector<Panel> panels_;
  double total_ = 0;
};

}  // namespace svpf::detail
