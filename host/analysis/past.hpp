// A filter's whole past, ready to be smoothed or drawn.
#pragma once

#include "host/analysis/whole_series.hpp"
#include "host/filter/engine.hpp"

namespace svpf::detail {

class Past {
 public:
  /// Throws InputError unless `data` are all the observations that the engine has taken.
  Past(const Engine& engine, std::span<const Observation> data);

  [[nodiscard]] const WholeSeries& series() const { return series_; }
  /// Draws from the cloud, in the series' units.
  [[nodiscard]] std::vector<Theta<float>> thetas(std::size_t count) const;
  /// The states, and for a volatility model the sd of each observation given them.
  using Take = std::function<void(std::span<const PlainState> states, std::span<const double> sds)>;
  /// Gives `take` that many paths, in those units too. They run on the host's vector units whatever
  /// the back end.
  void draw(std::size_t count, const Take& take) const;

 private:
  [[nodiscard]] std::vector<double> sds_along(std::span<const PlainState> path,
                                              const Theta<float>& theta) const;
  [[nodiscard]] BankPlan plan_for(std::span<const Theta<float>> thetas, int threads) const;

  const Engine& engine_;
  const Model& model_;
  WholeSeries series_;
};

}  // namespace svpf::detail
