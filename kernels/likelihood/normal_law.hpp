// The law that a Gaussian filter keeps.
#pragma once

#include <array>

namespace svpf::detail {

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
