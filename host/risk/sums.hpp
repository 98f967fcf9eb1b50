// The forecasts of sums of returns: their risk from simulated paths, and their record.
#pragma once

#include <span>
#include <vector>

#include "host/risk/backtest.hpp"
#include "kernels/paths/future_work.hpp"

namespace svpf::detail {

/// The tails of simulated sums, which are in no order, times `unit`.
std::vector<TailRisk> tails_of(std::span<const float> sums, const std::vector<double>& levels,
                               double unit);
/// The interval that holds that share of the values. Each end is found as a tail, which spares a
/// sort.
CredibleInterval central_band(std::span<const float> values, double share);
double mean_of(std::span<const float> values);
/// The mean of a variance some periods ahead is infinite where its posterior has a heavy tail, and
/// one draw would set its estimate. So each value is capped at the 99.9% point of them all.
double capped_mean_of(std::span<const float> values);
/// Likewise, with each square capped at ten times that point.
double variance_of(std::span<const float> values);

/// What the past says of the measures to come. These are the sums of `MeasureLaw`'s
/// regression, at the filtered volatility.
struct MeasureSums {
  std::array<double, 6> sums{};  ///< fading, of 1, u, v, u u, u v and v v
  double absent = 1e9;           ///< steps since the last measure

  /// Both are over the volatility and kappa. A measure of 0 is missing.
  void add(double shock, double measure);
  [[nodiscard]] MeasureLaw law() const;
};

/// The back-test of one horizon.
struct SumRecord {
  struct Open {
    Forecast forecast;
    double sum = 0;
    double squares = 0;
    double lead_lag = 1;  ///< the factor for that in its variance
  };

  std::vector<Open> open;  ///< the oldest first
  std::uint64_t closed = 0;
  /// For each level, and then for each set of forecasts that do not overlap.
  std::vector<std::uint64_t> breaches;
  double loss = 0;
  double ratio = 0;
  double squared_sums = 0;
  double variances = 0;  ///< that were forecast for those

  /// Takes a return, and then the forecast made after it. NaN drops those that are
  /// open.
  void add(double y, const Forecast& forecast, std::size_t periods, double lead_lag = 1);
  [[nodiscard]] std::vector<AheadTest> tests(int periods, const std::vector<double>& levels) const;
};

}  // namespace svpf::detail
