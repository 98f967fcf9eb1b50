#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "host/model/parameter_space.hpp"
#include "svpf/results.hpp"

namespace svpf::detail {

/// An importance distribution for theta. Coordinates are drawn from the last to the first, each
/// from a Student-t with 4 degrees of freedom whose centre and log-scale are linear in those
/// drawn before it. The moving scale follows the funnel in which mu widens as phi nears 1.
class Proposal {
 public:
  /// Independent coordinates, about as wide as the prior.
  explicit Proposal(const ParameterSpace& space);

  /// Fitted to points with normalised weights, then widened by `inflation`.
  Proposal(const ParameterSpace& space, std::span<const Theta<float>> points,
           std::span<const double> weights, double inflation);

  /// How many uniforms to draw for a point. It is at least six, so that a filter stored in format
  /// version 1 goes on with the random numbers that it would have had.
  [[nodiscard]] int uniforms() const { return std::max(static_cast<int>(conditionals_.size()), 6); }
  /// The point at quantiles `u` in (0, 1), one for each free coordinate.
  [[nodiscard]] Theta<float> at(const Theta<double>& u) const;
  /// Up to a constant that is the same for every proposal.
  [[nodiscard]] double log_density(const Theta<float>& theta) const;

 private:
  /// 1, then the standardised coordinates that are drawn earlier.
  using Features = std::array<double, kMaxParameters>;

  struct Conditional {
    int coordinate;
    double mean;  ///< with `sd`, standardises the coordinate
    double sd;
    Features centre{};
    Features log_scale{};
  };

  [[nodiscard]] Features features(const Theta<float>& theta, std::size_t count) const;
  [[nodiscard]] MeanSd law(std::size_t j, const Theta<float>& theta) const;
  void fit(std::size_t j, std::span<const Theta<float>> points, std::span<const double> weights);

  Theta<float> fixed_{};
  std::vector<Conditional> conditionals_;
};

}  // namespace svpf::detail
