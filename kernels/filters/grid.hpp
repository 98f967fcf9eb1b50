// The data of the quadrature filters behind the refresh.
#pragma once

#include <cstdint>

#include "kernels/model/datum.hpp"
#include "kernels/model/transform.hpp"
#include "kernels/numbers/random.hpp"

namespace svpf::detail {

inline constexpr int kNodes = 256;
/// The grid's step, in sds of the transition. The trapezoid rule's error for a normal density is
/// then 2 exp(-2 pi^2 / 1.2^2) = 2e-6.
inline constexpr float kStepInSds = 1.2F;
/// A grid that would not fit gives up its tails down to this depth before it gets coarser.
inline constexpr float kLeastDepth = 16;
inline constexpr float kInitialDepth = 24;

/// The filtering distribution of x at one theta: masses at `first + i * step`.
struct Grid {
  float first;
  float step;
  std::int32_t size;  ///< 0 once the likelihood has vanished
  std::array<float, kNodes> log_mass;
};

/// The smoothed distribution of x at one theta and one time.
struct Shape {
  float origin;                 ///< infinite if the likelihood has vanished
  std::array<float, 4> powers;  ///< the means of (x - origin)^k
  float gain;                   ///< scratch: the step's log-likelihood
};

struct Sample {
  Datum<float> datum;
  float depth;  ///< how far the grid follows the tails at this step, in nats below the mode
};

/// A request to carry a set of grids over a stretch of observations.
struct Stretch {
  const Theta<float>* thetas;
  Grid* grids;
  double* log_likelihoods;  ///< of this stretch alone
  int filters;
  const Sample* samples;
  int steps;
  bool restart;           ///< begin from the initial law
  Datum<float> previous;  ///< before the first sample; nothing seen if it restarts
  /// The moves that this call makes, so that a long stretch can take several. A filter makes one
  /// move for each step, and a smoother two. The default is all of them.
  int begin = 0;
  int end = INT32_MAX;

  /// When smoothing, each filter has a grid for every step.
  [[nodiscard]] SVPF_HD std::size_t first_step_of(int filter) const {
    return static_cast<std::size_t>(filter) * steps;
  }

  [[nodiscard]] SVPF_HD Datum<float> before(int t) const {
    return t > 0 ? samples[t - 1].datum : previous;
  }
};

/// A request to draw an equally weighted cloud from the grids.
struct Scatter {
  const Theta<float>* thetas;  ///< as particles carry them
  const Grid* grids;
  const std::uint32_t* starts;  ///< grid k fills particles starts[k] to starts[k + 1]
  int parameters;
  Stream stream;

  /// The uniform that shifts the evenly spaced children of grid `k` over its nodes.
  [[nodiscard]] SVPF_HD float offset(int k) const {
    return static_cast<float>(stream.word(k) >> 8) * 0x1p-24F;
  }
};

}  // namespace svpf::detail
