// Each row's forecasts of the sums of the next returns.
//
// A window of steps shows the host only moments. So every few steps, and after each refresh, the
// cloud is sampled. A row moves those draws' states to its own means and sds, and keeps their
// parameters and their shocks.
#pragma once

#include "host/backends/futures.hpp"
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
  AheadForecasts(const Problem& problem, Hardware hardware, State state);
  [[nodiscard]] const State& state() const { return state_; }

  void take_sample(Particles draws, const MeasureLaw& measures);
  /// Fills in `estimate.ahead`, and scores the earlier forecasts. `last` is the step's datum, and
  /// `scales` are those of the coming returns.
  void add(Estimate& estimate, const Datum<double>& last, std::span<const double> scales);
  [[nodiscard]] std::vector<AheadTest> tests() const;

 private:
  void prepare();

  const Problem& problem_;
  Hardware hardware_;
  State state_;
  std::unique_ptr<Futures> futures_;  ///< null until it is needed
  bool prepared_ = false;
  std::array<MeanSd, 2> sampled_{};  ///< the draws' states
  double doubt_ = 0;
};

/// The variance of the returns' mean over these draws, for a model with `noise`.
double variance_of_mean(const Binding& model, const Particles& draws);

/// Of a step's datum, for paths in units of exp(level / 2).
Departure departure_from(const Datum<double>& last, double level);

}  // namespace svpf::detail
