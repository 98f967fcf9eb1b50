// The law of the next return, under the model's own noise.
#pragma once

#include <memory>

#include "host/model/binding.hpp"
#include "host/risk/volatility.hpp"

namespace svpf::detail {

/// All that the law of the next return depends on, in the user's units.
struct PredictiveMoments {
  Cumulants next_state;
  std::vector<MeanSd> parameters;
  double recent = 0;  ///< a return, near which the law of the next may be sought
};

class ReturnLaw {
 public:
  static std::unique_ptr<const ReturnLaw> of(const Binding& model,
                                             const PredictiveMoments& moments);
  virtual ~ReturnLaw() = default;

  /// The search for each value at risk starts from an `earlier` forecast, if there is one.
  [[nodiscard]] virtual Forecast forecast(const std::vector<double>& levels,
                                          const Forecast* earlier = nullptr) const = 0;
  /// The probability of a return at or below y.
  [[nodiscard]] virtual double pit(double y) const = 0;
  /// One that is uniform for a discrete law too: it takes the share `u` of the chance of y itself.
  [[nodiscard]] virtual double spread_pit(double y, double /*u*/) const { return pit(y); }
  [[nodiscard]] virtual double standardised(double y) const = 0;
};

/// That of a model which has one, at the parameters' means.
Noise mean_noise(const Binding& model, std::span<const MeanSd> parameters);

/// The variance and tails of a sample of returns, which it reorders.
Forecast empirical_forecast(std::vector<double>& returns, const std::vector<double>& levels);

}  // namespace svpf::detail
