#pragma once

#include <algorithm>

#include "host/scales/incidents.hpp"
#include "host/scales/scale_estimator.hpp"

namespace svpf::detail {

/// The size of the recent returns, in the scale of the next; both are 0 until it is known.
struct RecentSize {
  double usual = 0;
  double peak = 0;

  static RecentSize of(const Scale& scale) {
    return {scale.usual * scale.next, scale.peak * scale.next};
  }

  /// In the `scales` of the coming returns.
  static RecentSize over(const Scale& scale, std::span<const double> scales) {
    return {scale.usual * std::ranges::min(scales), scale.peak * std::ranges::max(scales)};
  }

  /// Whether a forecast of the sum of so many returns is not finite, or is far from their size.
  [[nodiscard]] bool absurd(const Forecast& forecast, double periods = 1) const;
  [[nodiscard]] Message warning(const std::string& which, const Forecast& forecast) const;
};

enum class Learning { none, by_jitter, by_refresh, by_bank };

/// What a user should be warned of.
struct Diagnostics {
  Incidents collapses;    ///< that nothing repaired
  Incidents shocks;       ///< returns that are far larger than those before them
  Incidents unconverged;  ///< refreshes
  Incidents invalid;      ///< steps with NaN weights
  Incidents absurd;       ///< forecasts
  std::string last_shock;
  std::uint64_t since_shock = 0;   ///< in steps
  std::uint64_t short_warmup = 0;  ///< its length, if the data ended inside it
  /// The Gaussian filters' log-likelihood less the cloud's, over the steps at which both held.
  double approximation_gap = 0;

  std::vector<std::string> inherited;  ///< warnings about the release that first stored the filter

  /// `surprise` is a return's size over the usual one.
  void observe_return(double surprise, const std::string& time);

  [[nodiscard]] std::vector<Message> warnings(Learning learning, bool light_tails) const;
};

}  // namespace svpf::detail
