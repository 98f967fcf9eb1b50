#pragma once

#include "host/learning/proposal.hpp"

namespace svpf::detail {

/// Several proposals side by side, for a posterior that bends or has more than one mode.
class Mixture {
 public:
  explicit Mixture(Proposal only) : parts_{std::move(only)}, shares_{1} {}

  /// Fitted by EM to points with normalised weights, from slices along their longest axis.
  Mixture(const ParameterSpace& space, std::span<const Theta<float>> points,
          std::span<const double> weights, int parts);

  [[nodiscard]] int uniforms() const { return parts_.front().uniforms(); }
  /// As for a `Proposal`. The first quantile also chooses the part.
  [[nodiscard]] Theta<float> at(Theta<double> u) const;
  [[nodiscard]] double log_density(const Theta<float>& theta) const;

 private:
  /// The log of each part's share times its density.
  [[nodiscard]] std::vector<double> log_terms(const Theta<float>& theta) const;

  std::vector<Proposal> parts_;
  std::vector<double> shares_;
};

}  // namespace svpf::detail
