// Where a filter's future starts. Horizons, rows ahead, tails and portfolios need nothing else of
// it.
#pragma once

#include "host/backends/futures.hpp"
#include "host/risk/forecast.hpp"
#include "host/risk/lead_lag.hpp"
#include "host/scales/scale_estimator.hpp"

namespace svpf::detail {

/// All of it is in the user's units.
struct ForecastOrigin {
  Model model;
  Hardware hardware;
  Stream stream;  ///< of its paths' random numbers
  std::string time;
  std::vector<MeanSd> states;
  std::vector<MeanSd> parameters;
  Datum<double> last;  ///< over its scale. A stale return is missing.
  Scale scale;         ///< of that
  MeasureLaw measures;
  std::vector<double> scales;  ///< of the returns to come
  Particles draws;
  LeadLag lead_lag{};

  // These four are not kept for a row's forecasts.
  RiskOptions risk{};     ///< with the periods in a year as they now stand
  double usual_size = 0;  ///< of the recent returns, however few
  bool intraday = false;
  std::shared_ptr<const ReturnLaw> next_law{};  ///< see `Reporter::next_law`

  /// Those in which its paths run.
  [[nodiscard]] Units units() const {
    return model->by_draws ? Units() : Units::of(*model, states[0].mean);
  }
  [[nodiscard]] Departure departure() const { return {units().scaled(*model, last).as<float>()}; }
  /// Of the states and the parameters, laid out as a draw.
  [[nodiscard]] std::vector<double> means() const;
  /// From the sd of a return to the annualised volatility.
  [[nodiscard]] double annual_scale() const {
    return std::sqrt(risk.periods_per_year) * scale.typical;
  }
};

/// Changes draws in the cloud's own coordinates, where any point is valid. They are laid out as
/// `Cloud::sample` gives them.
using Reshape = std::function<void(std::span<double>)>;

/// With so many draws, and the scales of so many periods. Throws InputError if there is no
/// estimate.
ForecastOrigin forecast_origin(const Filter& filter, std::size_t draws, std::size_t periods,
                               const Reshape& reshape = {});

const Model& model_of(const Filter& filter);

/// The variance of the returns' mean over these draws, for a model with `noise`.
double variance_of_mean(const Binding& model, const Particles& draws);

}  // namespace svpf::detail
