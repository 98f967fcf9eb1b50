// The law that a quadrature filter keeps.
#pragma once

#include <array>
#include <cstdint>
#include "svpf/model.hpp"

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

/// From a grid's even coordinate u to the state, and back.
struct Warp {
  NodeSpacing spacing = NodeSpacing::even;

  template <class Real>
  [[nodiscard]] SVPF_HD Real state(const Real& u) const {
    return spacing == NodeSpacing::even ? u : spacing == NodeSpacing::root ? u * u : Real(exp(u));
  }
  /// A state that has none gets the least.
  template <class Real>
  [[nodiscard]] SVPF_HD Real coordinate(const Real& x) const {
    return spacing == NodeSpacing::even   ? x
           : spacing == NodeSpacing::root ? Real(sqrt(fmax(x, Real(0.0F))))
                                          : Real(log(fmax(x, Real(1e-30F))));
  }
  /// Of the state by the coordinate.
  template <class Real>
  [[nodiscard]] SVPF_HD Real slope(const Real& u) const {
    return spacing == NodeSpacing::even   ? Real(1.0F)
           : spacing == NodeSpacing::root ? 2.0F * u
                                          : Real(exp(u));
  }
};

/// How a wide grid chooses its step. The reference follows the same rule.
struct WideStep {
  /// It resolves the moves of all nodes within this many nats of the whole mass,
  static constexpr float kHeavy = -9;
  /// but it is no less than this share of what the typical move needs.
  static constexpr float kLeastShare = 0.4F;
  /// A move is widened if a step is more sds than this. The rule's error is then 8e-5.
  static constexpr float kMostSds = 1.4F;
  /// An initial law is followed for so many sds each way.
  static constexpr float kInitialReach = 8;
};

}  // namespace svpf::detail
