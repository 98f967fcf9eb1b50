// The volatility and the risk of a model whose observation is a law, whatever its state means.
//
// Every few steps, and whenever the cloud's weights have become uneven, a few hundred particles are
// drawn from it. In between they are moved and weighted here, as a small filter of their own. At
// every step their weights are tilted until the states have the cloud's means and sds, which takes
// away most of the noise of so few.
#pragma once

#include "host/backends/futures.hpp"
#include "host/model/problem.hpp"
#include "host/risk/drawn_law.hpp"

namespace svpf::detail {

/// All of it is in the user's units, with each observation over its scale.
class RiskSample {
 public:
  /// A prime, so that a lattice of this size spreads every normal evenly.
  static constexpr std::size_t kDraws = 509;

  struct State {
    Particles draws;
    std::vector<double> weights;
    Datum<double> before;  ///< the last two steps
    Datum<double> last;
    std::uint32_t steps = 0;
  };

  /// Throws InputError unless the state fits the problem.
  RiskSample(const Problem& problem, State state);
  [[nodiscard]] const State& state() const { return state_; }
  [[nodiscard]] bool empty() const { return state_.draws.empty(); }

  /// Takes note of a step, which is all that a filter without a risk at each step needs.
  void note(const Datum<double>& now);
  /// After `note`, one of these three brings the draws to that step. The first takes the cloud's.
  /// The second takes only their parameters, for the first step of a warm-up.
  void replace(const Particles& draws);
  void start(const Particles& draws);
  void advance();
  /// Gives the states these means and sds, as nearly as a mild tilt can.
  void tilt(std::span<const MeanSd> states);

  /// The sd of the last observation given the state, times `scale`, with no forecast.
  [[nodiscard]] Risk volatility(double scale, double band) const;
  /// Of the next observation. Only a model that reads its own step's inputs needs `next`.
  [[nodiscard]] DrawnLaw next_law(const Datum<double>& next = {}) const;
  /// Equally weighted.
  [[nodiscard]] Particles resampled(std::size_t count) const;
  /// A uniform number of the step to come.
  [[nodiscard]] double uniform() const;

 private:
  class Lattice;

  [[nodiscard]] PlainState state_of(std::size_t i) const;
  void set_state(std::size_t i, const PlainState& x);
  void take(Particles draws, std::vector<double> weights);

  const Problem& problem_;
  State state_;
  std::vector<Values<double>> values_;  ///< of each draw
};

}  // namespace svpf::detail
