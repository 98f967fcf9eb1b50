#pragma once

#include <random>
#include <span>
#include <vector>

#include "host/model/units.hpp"
#include "svpf/options.hpp"

namespace svpf::detail {

/// The unconstrained coordinate of a value.
double coordinate_of(Range range, double value);
/// The same, but it throws InputError if the value is out of range.
double encode(const Parameter& parameter, double value);

/// The derivative of a parameter's value by its unconstrained coordinate.
double value_slope(Range range, double theta);

/// Values in the order of the model's parameters.
Values<double> values_of(std::span<const double> values);

/// The parameters' values at theta, in the user's units.
std::vector<double> values_at(const Binding& model, const Theta<double>& theta, const Units& units,
                              bool intercept = false);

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
  [[nodiscard]] Theta<double> draw(std::mt19937_64& random) const;

  /// Theta as particles carry it. See `decode`.
  [[nodiscard]] Theta<float> carried(Theta<float> theta) const;

 private:
  void set_prior(int k, Prior prior);

  std::vector<Parameter> parameters_;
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
