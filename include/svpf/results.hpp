#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "svpf/errors.hpp"

namespace svpf {

struct MeanSd {
  double mean = 0;
  double sd = 0;
};

/// The two quantiles that leave equal tails outside a given probability.
struct CredibleInterval {
  double low = 0;
  double high = 0;
};

/// Losses are positive, in the units of y.
struct TailRisk {
  double level = 0;
  double value_at_risk = 0;
  double expected_shortfall = 0;
};

/// The predictive distribution of a return, with the parameters' uncertainty included.
struct Forecast {
  double variance = 0;
  std::vector<TailRisk> tails;
};

struct Risk {
  /// The annualised volatility now, in the units of y: its mean and its credible band.
  double volatility = 0;
  double volatility_low = 0;
  double volatility_high = 0;
  Forecast next;  ///< It has no tails if it would need the next step's inputs.
};

/// What a filter expects of one of the coming periods.
struct Horizon {
  /// The annualised volatility in that period, as in `Risk`.
  double volatility = 0;
  double volatility_low = 0;
  double volatility_high = 0;
  double variance = 0;  ///< of that period's return
  Forecast sum;         ///< of the returns from now to the end of that period
  /// The annualised volatility of all the periods up to then, which prices a variance swap.
  double total_volatility = 0;
  /// The band for the volatility that those periods' returns will realize, annualised.
  double realized_low = 0;
  double realized_high = 0;
};

struct Events {
  bool warmup = false;    ///< the row looks ahead to the end of the warm-up
  bool missing = false;   ///< no observation, so no update
  bool resample = false;  ///< this step's weights led to resampling
  bool collapse = false;  ///< few particles could explain the observation
  bool refresh = false;   ///< the cloud was drawn again from the posterior
  bool stale = false;     ///< the price did not move for want of a trade, so `missing` is set too
  bool span = false;      ///< the return counts as several periods
  bool news = false;      ///< it is that of one of `Options::events`
};

/// What the filter knows after one observation.
struct Estimate {
  std::string time;
  double y = 0;  ///< the step's first observation; NaN if missing
  std::vector<MeanSd> states;
  std::vector<MeanSd> parameters;
  double ess = 0;
  double log_pred = 0;  ///< log p(y | the past); 0 if missing or inside the warm-up
  Events events;
  std::optional<Risk> risk;  ///< for models of volatility, and those with a law
  /// The predictive probability of a return at or below y. It needs the risk at each step, and a y
  /// that is neither missing nor inside the warm-up.
  std::optional<double> pit{};
  std::optional<double> residual{};       ///< y less its predictive mean, in predictive sds
  std::vector<CredibleInterval> bands{};  ///< of the parameters, at `RiskOptions::band`
  /// For each level, 1 if this loss passed the value at risk of the estimate before; else 0.
  std::vector<int> breaches{};
  std::vector<Forecast> ahead{};  ///< for each of `RiskOptions::ahead`
};

/// The state at one time, given all the data.
struct Smoothed {
  MeanSd state;
  /// As in `Risk`; 0 unless the model is of volatility.
  double volatility = 0;
  double volatility_low = 0;
  double volatility_high = 0;
};

/// One draw of the whole past, given all the data.
struct SmoothedPath {
  std::vector<std::vector<double>> states;  ///< each state, at each time
  std::vector<double> volatility;           ///< annualised; empty unless the model is of volatility
};

/// How often a return fell below the value at risk forecast for it, after the warm-up.
struct Backtest {
  double level = 0;
  std::uint64_t forecasts = 0;
  std::uint64_t breaches = 0;
  double expected = 0;
  double kupiec_p = 1;          ///< that the rate of breaches is right
  double independence_p = 1;    ///< Christoffersen's: that breaches do not cluster
  double christoffersen_p = 1;  ///< both at once: conditional coverage
  /// The mean loss at the breaches, and the mean of the expected shortfalls forecast for them.
  std::optional<double> mean_loss{};
  std::optional<double> mean_shortfall{};
  /// Du and Escanciano's: that the expected shortfall is right.
  std::optional<double> shortfall_p{};
};

/// How the forecasts of the sums of several returns fared, after the warm-up. They overlap.
struct AheadTest {
  int periods = 0;
  double level = 0;
  std::uint64_t forecasts = 0;
  std::uint64_t breaches = 0;
  double expected = 0;
  /// Kupiec's test on each set of forecasts that do not overlap, with Bonferroni's bound on them
  /// all.
  double coverage_p = 1;
  /// The mean of r - log r - 1, where r is the sum of the squared returns over the variance
  /// forecast.
  double qlike = 0;
  double variance_ratio = 1;  ///< the mean of r
  /// The total of the squared sums over that of their forecast variances. Unlike r it shows a bias
  /// in the wild periods, and returns that lead and lag.
  double sum_ratio = 1;
};

/// Tests of the pits after the warm-up. A small p-value speaks against the model.
struct Checks {
  std::uint64_t returns = 0;
  double uniformity_p = 1;  ///< that the forecasts have the right shape
  double clustering_p = 1;  ///< that large surprises do not follow each other
  double leverage_p = 1;    ///< that their size does not hang on whether prices have just fallen
};

struct Summary {
  std::string backend;
  std::string device;              ///< the GPU, or the vector instructions and the threads
  std::uint64_t observations = 0;  ///< that were not missing
  double log_likelihood = 0;       ///< the sum of `log_pred`
  std::uint64_t resamplings = 0;
  std::uint64_t refreshes = 0;
  Estimate last;  ///< with `risk` for every volatility model
  std::vector<Backtest> backtests;
  std::vector<std::string> warnings;
  std::vector<Message> advice{};  ///< the warnings again, with their options apart
  /// The Monte Carlo error of `log_likelihood`. It is known only where refreshes have checked it.
  std::optional<double> log_likelihood_se{};
  double periods_per_year = 252;   ///< by which the last volatility was annualised
  std::optional<Checks> checks{};  ///< once there are 50 pits
  std::uint64_t stale = 0;         ///< of the observations, those that counted as missing
  std::vector<AheadTest> ahead_tests{};
  std::optional<double>
      news_scale{};  ///< of a return on one of `Options::events`, as learned so far
  /// The log marginal likelihood of all the observations, the warm-up's too, which is the figure
  /// that compares two models. It is unknown under an improper prior, and after a warm-up that an
  /// earlier release stored.
  std::optional<double> log_evidence{};
};

}  // namespace svpf
