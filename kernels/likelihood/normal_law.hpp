// The law that a Gaussian filter keeps.
#pragma once

#include <array>

namespace svpf::detail {

/// A Gaussian filter integrates the first state on this many nodes, so many sds apart.
inline constexpr int kNormalNodes = 27;
inline constexpr float kNormalStep = 0.5F;
/// The nodes cannot show a law narrower than this variance, in units of the predicted one.
inline constexpr float kLeastNormalVariance = kNormalStep * kNormalStep / 12;

/// The means and the covariance of two states, x and b.
template <class Real>
struct NormalPair {
  Real x;
  Real b;
  Real xx;
  Real xb;
  Real bb;
};

/// What the data up to a step say of its state and of the next.
template <class Real>
struct NormalLaw {
  NormalPair<Real> now;
  NormalPair<Real> next;
  std::array<Real, 4> cross;  ///< at 2 j + k, the covariance of state j now with state k next
};

}  // namespace svpf::detail
