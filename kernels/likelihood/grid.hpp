// The law that a quadrature filter keeps.
#pragma once

#include <array>
#include <cstdint>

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

}  // namespace svpf::detail
