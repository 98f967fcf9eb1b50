// A window: the steps from one resampling to the next, taken in one pass through the cloud.
//
// A pilot of a few tiles runs ahead, and finds the step at which the window should end. It only
// saves work. The whole cloud's sums decide, and a window that went too far is run again. So no
// result depends on where windows end, and the data may cut one short.
#pragma once

#include "kernels/cloud/sweep.hpp"

namespace svpf::detail {

inline constexpr int kWindowSteps = 32;
inline constexpr int kWindowSums = Layout{kMaxStates, kMaxParameters, true}.size();

/// Whether log-weights have gone so far from zero that they begin to lose digits, and must be
/// lowered. Their mean weight is `mean` times exp(`reference`).
SVPF_HD bool run_far(float reference, float mean, float margin = 0) {
  return abs(reference + log(mean)) > 48 - margin;
}

/// What a `Sweep` of the kind `window` needs besides. Its first step is the sweep's.
struct Window {
  const Datum<float>* data;  ///< from the one before the first step
  int steps;                 ///< at most
  std::uint32_t pilot;       ///< its tiles; without one, all the steps are taken
  std::uint32_t spacing;     ///< in tiles, between the pilot's
  float* log_weights;        ///< where they go; the old ones stay, in case it must run again
  float least_share;         ///< a pilot ends it where its ESS is below this share of its particles

  /// Whether it should end at a step with these sums of the pilot's weights.
  [[nodiscard]] SVPF_HD bool ends(float reference, float total, float squares) const {
    const float mean = total / static_cast<float>(pilot * kTile);
    return !(total / squares * mean >= least_share) || run_far(reference, mean, 0.1F);
  }
};

/// One step's sums over the cloud or the pilot, with weights exp(log_weight - reference).
struct StepSums {
  float reference;
  std::array<double, kWindowSums> sums;
};

/// What a window leaves for the host.
struct WindowSums {
  int steps;  ///< that it took
  std::array<StepSums, kWindowSteps> each;
};

}  // namespace svpf::detail
