// Each row's forecasts of the sums of the next returns.
//
// A window of steps shows the host only moments. So every few steps, and after each refresh, the
// cloud is sampled. A row moves those draws' states to its own means and sds, and keeps their
// parameters and their shocks. A model `by_draws` has new draws at every row instead.
#pragma once

#include "host/filter/forecast_origin.hpp"
#include "host/model/problem.hpp"
#include "host/risk/sums.hpp"

namespace svpf::detail {

class AheadForecasts {
 public:
  static constexpr std::uint32_t kStepsASample = 10;
  static constexpr std::size_t kDraws = 2048;

  struct State {
    Particles draws;
    MeasureLaw measures;  ///< as it stood at that sample
    std::vector<SumRecord> records;
  };

  /// Throws InputError unless the state fits the problem.
  AheadForecasts(const Problem& problem, State state);
  [[nodiscard]] const State& state() const { return state_; }

  /// Fills in `estimate.ahead`, and scores the earlier forecasts. Any draws of the origin replace
  /// the earlier ones.
  void add(Estimate& estimate, const ForecastOrigin& origin);
  [[nodiscard]] std::vector<AheadTest> tests() const;

 private:
  void prepare(const ForecastOrigin& origin);
  void take_as_they_are(const ForecastOrigin& origin);

  const Problem& problem_;
  State state_;
  std::unique_ptr<Futures> futures_;  ///< null until it is needed
  Units units_;
  std::vector<MeanSd> sampled_;  ///< the draws' states, in those units
  double doubt_ = 0;
};

}  // namespace svpf::detail
