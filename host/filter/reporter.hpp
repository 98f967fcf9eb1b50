// The reporter turns each step's moments into its estimate, in the user's units, and keeps the
// totals. It never touches the cloud, so it can run beside the next steps.
#pragma once

#include "host/backends/cloud.hpp"
#include "host/filter/ahead.hpp"
#include "host/filter/diagnostics.hpp"
#include "host/filter/risk_sample.hpp"
#include "host/model/problem.hpp"
#include "host/risk/backtest.hpp"
#include "host/risk/checks.hpp"
#include "host/risk/forecast.hpp"
#include "host/scales/calendar.hpp"
#include "host/scales/record.hpp"
#include "host/scales/scale_stage.hpp"

namespace svpf::detail {

/// A step that has been acted on, but not yet reported.
struct StepOutcome {
  ScaledObservation observation;
  std::string time;
  Moments moments;
  Events events;
  std::vector<CredibleInterval> band_offsets;
  bool resampled = false;  ///< before it moved
  bool unconverged = false;
  double approximation_gap = 0;
  Particles draws{};  ///< see `Reporter::draws_wanted`
};

class Reporter {
 public:
  struct State {
    std::uint64_t observations = 0;
    double log_likelihood = 0;
    std::uint64_t resamplings = 0;
    Estimate last;
    std::vector<Breaches> breaches;  ///< one for each level
    Diagnostics diagnostics;
    Calendar calendar;
    std::optional<PredictiveMoments> predictive;  ///< of the next return, before any scale
    PitSums pits;
    ScaleRecord record;
    /// The last estimate before a run of repeats, while that lasts.
    std::optional<Estimate> last_moved;
    MeasureSums measures;
    AheadForecasts::State ahead;  ///< only while it is stored
    /// What `log_likelihood` leaves out. It is NaN where that is not known.
    double warm_up_evidence = kMissing;
    RiskSample::State sample;  ///< only while it is stored
    LagSums lags;
  };

  /// Throws InputError unless the state fits the problem, and a cloud that has taken `steps`.
  Reporter(const Problem& problem, Hardware hardware, State state, std::uint32_t steps);
  [[nodiscard]] State save() const;

  /// Counts an observation as it arrives. `report` does that for all but the warm-up's.
  void count(const Dated& observation);
  /// Takes note of the warm-up's end, after so many observations that were not stale.
  /// `log_evidence` is of their `data`, in the filter's units.
  void end_warm_up(std::uint64_t traded, std::span<const ScaledObservation> data,
                   double log_evidence);
  /// For a filter without a warm-up. If it has nothing to learn, it can expect its first return.
  void expect_first(const Moments& start);
  /// Now and then it needs draws from the cloud: so many after that step, and next within so many
  /// steps of one. A step that `halts` is the last that has run. Any thread may ask.
  [[nodiscard]] std::size_t draws_wanted(std::uint32_t step, bool new_cloud,
                                         bool halts = false) const;
  [[nodiscard]] std::size_t steps_to_draws(std::uint32_t step) const;
  const Estimate& report(const StepOutcome& outcome);

  /// If the last estimate lacks a risk that the model can give, this needs the moments `now` or,
  /// for a model `by_draws`, some `draws`. If the price has long stood still, it is of the last
  /// move.
  [[nodiscard]] Summary summarise(const std::optional<Moments>& now, const Particles& draws,
                                  const Scale& scale) const;
  /// Of the next return before its scale, if there is a risk at each step.
  [[nodiscard]] std::shared_ptr<const ReturnLaw> next_law() const;
  [[nodiscard]] std::vector<Message> warnings(const Pace& pace,
                                              const Adjustments& adjustments) const;
  [[nodiscard]] const Estimate& last() const { return state_.last; }
  [[nodiscard]] std::uint64_t observations() const { return state_.observations; }
  [[nodiscard]] const Calendar& calendar() const { return state_.calendar; }
  /// All but its draws and the scales to come. `last` is in the filter's units.
  [[nodiscard]] ForecastOrigin origin_after(const Estimate& estimate, const Datum<double>& last,
                                            const Scale& scale) const;
  [[nodiscard]] std::uint64_t resamplings() const { return state_.resamplings; }
  /// The options of risk, with the periods in a year as they stand at that step.
  [[nodiscard]] RiskOptions risk_options(const Scale& scale) const;

 private:
  /// A log-density of an observation, from the filter's units into the user's.
  [[nodiscard]] double restored(double log_density, const ScaledObservation& observation) const;
  [[nodiscard]] Estimate describe(const Moments& moments, double y) const;
  [[nodiscard]] PredictiveMoments predict(const Estimate& estimate, const Moments& moments,
                                          const Scale& scale) const;
  [[nodiscard]] Risk risk_of(const Moments& moments, const Scale& scale,
                             const ReturnLaw& next) const;
  [[nodiscard]] Forecast forecast_of(const ReturnLaw& next, const Scale& scale) const;
  [[nodiscard]] Risk risk_of(const RiskSample& sample, const Scale& scale) const;
  void score(Estimate& estimate, const StepOutcome& outcome, const Datum<double>& datum);
  void learn_lags(const Estimate& estimate, const Scale& scale);
  void follow_sample(const Estimate& estimate, const StepOutcome& outcome);
  void add_risk(Estimate& estimate, const StepOutcome& outcome);
  void add_measure(const Estimate& estimate, const Scale& scale);
  void diagnose(Estimate& estimate, const StepOutcome& outcome);

  const Problem& problem_;
  Hardware hardware_;
  State state_;
  AheadForecasts ahead_;
  RiskSample sample_;
  std::shared_ptr<const ReturnLaw> next_law_;  ///< null until it is needed
};

}  // namespace svpf::detail
