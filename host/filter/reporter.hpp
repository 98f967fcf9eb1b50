// The reporter turns each step's moments into its estimate, in the user's units, and keeps the
// totals. It never touches the cloud, so it can run beside the next steps.
#pragma once

#include "host/backends/cloud.hpp"
#include "host/filter/diagnostics.hpp"
#include "host/model/calendar.hpp"
#include "host/model/problem.hpp"
#include "host/model/seasons.hpp"
#include "host/risk/backtest.hpp"
#include "host/risk/checks.hpp"
#include "host/risk/forecast.hpp"

namespace svpf::detail {

/// A step that has been acted on, but not yet reported.
struct StepOutcome {
  const Dated& observation;
  std::string time;
  Moments moments;
  Events events;
  Season season;
  std::vector<CredibleInterval> band_offsets;
  bool resampled = false;  ///< before it moved
  bool unconverged = false;
  double approximation_gap = 0;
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
    std::optional<PredictiveMoments> predictive;  ///< of the next return, before any seasonal scale
    PitSums pits;

    void fields(auto& io) {
      io("observations", observations)("log_likelihood", log_likelihood)("last", last);
      io("resamplings", resamplings)("breaches", breaches)("diagnostics", diagnostics);
      io("calendar", calendar)("prospect", predictive)("pits", pits);
    }
  };

  /// Throws InputError unless the state fits the problem, and a cloud that has taken `steps`.
  Reporter(const Problem& problem, State state, std::uint32_t steps);
  [[nodiscard]] State save() const { return state_; }

  /// Counts an observation as it arrives. `report` does that for all but the warm-up's.
  void count(const Dated& observation);
  /// Takes note of the warm-up's end, and of its extreme returns.
  void end_warm_up(std::span<const std::string> extremes);
  /// Expects the first return of a filter that has nothing to learn.
  void expect_first(const Moments& start);
  const Estimate& report(const StepOutcome& outcome);

  /// `now` is needed only if the last estimate lacks a risk that the model can give.
  [[nodiscard]] Summary summarise(const std::optional<Moments>& now, const Season& season) const;
  [[nodiscard]] const Estimate& last() const { return state_.last; }
  [[nodiscard]] std::uint64_t observations() const { return state_.observations; }
  [[nodiscard]] const Calendar& calendar() const { return state_.calendar; }
  /// The options of risk, with the periods in a year as they now stand.
  [[nodiscard]] RiskOptions risk_options() const;

 private:
  [[nodiscard]] Estimate describe(const Moments& moments, double y) const;
  [[nodiscard]] PredictiveMoments predict(const Estimate& estimate, const Moments& moments,
                                          const Season& season) const;
  [[nodiscard]] Risk risk_of(const Moments& moments, const Season& season,
                             const ReturnLaw& next) const;
  void add_risk(Estimate& estimate, const StepOutcome& outcome);
  void diagnose(Estimate& estimate, const StepOutcome& outcome);

  const Problem& problem_;
  State state_;
  std::unique_ptr<const ReturnLaw> next_law_;  ///< of `state_.predictive`; null until it is needed
};

}  // namespace svpf::detail
