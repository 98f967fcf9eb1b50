#pragma once

#include <numbers>
#include <random>
#include <vector>

#include "host/backend/binding.hpp"
#include "svpf/options.hpp"

namespace svpf::detail {

/// The unconstrained coordinate of a value. Throws InputError if the value is out of range.
double encode(const Parameter& parameter, double value);

/// The likelihood of an exact zero grows without bound as the volatility falls, which leaves no
/// parameters to learn. So it is read as a rounded return, at the root mean square of half a tick.
inline double rounded_zero(double tick) {
  return tick / (2 * std::numbers::sqrt3);
}

/// The parameters as the options leave them: which are free, and under what prior.
///
/// A volatility model is filtered in units where a typical return is 1: y is divided by
/// exp(level / 2), and `level` is taken off x and mu. Every theta here is in those units.
class ParameterSpace {
 public:
  /// Throws InputError for an unknown name, or for a value or a prior out of range.
  ParameterSpace(const Binding& model, const Options& options, double level);

  [[nodiscard]] const std::vector<int>& free() const { return free_; }
  [[nodiscard]] bool is_free(int k) const;
  /// The fixed coordinates, with the free ones near their priors' centres.
  [[nodiscard]] const Theta<double>& centre() const { return centre_; }
  /// About the prior sd of a free coordinate.
  [[nodiscard]] double spread(int k) const { return spread_[k]; }

  /// The prior's log-density in theta, up to a constant.
  [[nodiscard]] double log_prior(const Theta<float>& theta) const;
  [[nodiscard]] Theta<double> draw(std::mt19937_64& random) const;

  /// Theta as particles carry it. See `decode`.
  [[nodiscard]] Theta<float> carried(Theta<float> theta) const;

 private:
  void set_prior(int k, Prior prior);

  std::vector<Parameter> parameters_;
  std::vector<int> free_;
  Theta<double> centre_{};
  Theta<double> spread_{};
  bool casarin_marin_;
  bool intercept_;
};

/// A generator for draws on the host, seeded by a stream.
inline std::mt19937_64 host_generator(const Stream& stream) {
  return std::mt19937_64(stream.long_word(0));
}

}  // namespace svpf::detail
