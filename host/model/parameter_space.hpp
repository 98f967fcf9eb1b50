#pragma once

#include <random>
#include <vector>

#include "host/model/coordinates.hpp"
#include "host/model/priors.hpp"
#include "svpf/options.hpp"

namespace svpf::detail {

/// The parameters as the options leave them: which are free, and under what prior. Every theta
/// here is in the filter's units.
class ParameterSpace {
 public:
  /// Throws InputError for an unknown name, or for a value or a prior out of range.
  ParameterSpace(const Binding& model, const Options& options, const Units& units = {});

  [[nodiscard]] const std::vector<int>& free() const { return free_; }
  [[nodiscard]] bool is_free(int k) const;
  /// The fixed coordinates, with the free ones near their priors' centres.
  [[nodiscard]] const Theta<double>& centre() const { return centre_; }
  /// About the prior sd of a free coordinate.
  [[nodiscard]] double spread(int k) const { return spread_[k]; }

  /// The prior's log-density in theta, up to a constant.
  [[nodiscard]] double log_prior(const Theta<float>& theta) const;
  /// The log of its integral; NaN if the prior is improper.
  [[nodiscard]] double log_prior_mass() const;
  [[nodiscard]] Theta<double> draw(std::mt19937_64& random) const;

  /// Puts thetas in the form that particles carry. See `decode`.
  void carry(std::span<Theta<float>> thetas) const;

 private:
  std::array<std::shared_ptr<const PriorLaw>, kMaxParameters> priors_;  ///< of the free ones
  std::vector<int> free_;
  Theta<double> centre_{};
  Theta<double> spread_{};
  double typical_;  ///< the centre of Casarin and Marin's mu
  bool casarin_marin_;
  bool intercept_;
};

/// A generator for draws on the host, seeded by a stream.
inline std::mt19937_64 host_generator(const Stream& stream) {
  return std::mt19937_64(stream.long_word(0));
}

}  // namespace svpf::detail
