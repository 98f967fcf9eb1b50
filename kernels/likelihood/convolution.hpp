// The quadrature's prediction for a linear transition with normal noise, without an exponential
// for each pair of nodes.
#pragma once

#include <array>
#include <numbers>
#include <type_traits>

#include "kernels/numbers/lanes.hpp"

namespace svpf::detail {

/// The masses need this many zeros on either side.
inline constexpr int kMargin = 96;

/// Densities are summed times exp(kLift), so that float32 holds tails 140 nats deep.
inline constexpr float kLift = 60;

/// log(lifted) - less - kLift. A GPU's fast log errs in proportion to its result, so there the
/// large densities, which count, come down first.
template <class Real>
SVPF_HD Real log_unlifted(const Real& lifted, const Real& less) {
  if constexpr (std::is_same_v<Real, float>) {
    constexpr auto kRest = static_cast<float>(kLift - 87 * std::numbers::ln2);
    const bool large = lifted > 1;
    return log(large ? lifted * 0x1p-87F : lifted) - less - (large ? kRest : kLift);
  } else {
    return log(lifted) - less - kLift;
  }
}

/// Node i passes on a normal law of mean `first + i * slope`, and all have the same `sd`.
struct Line {
  float first;
  float slope;
  float sd;
};

/// Laws that are no more sds than this off a line, but for rounding, are taken to lie on it.
inline constexpr float kStraight = 1e-4F;
inline constexpr float kRounding = 2e-7F;

/// Let x lie u sds above the mean of node c, and let neighbours' means be s sds apart. The noise's
/// densities from nodes c + d and c + d - 1 then have the ratio exp(u s - (d - 1/2) s^2), which is
/// geometric in d. So each node costs three operations. The sums run outwards from c, which
/// leaves the rounding of those products to the nodes that count least.
template <class Team>
class Convolution {
  using Real = typename Team::Real;

 public:
  /// For points `step` apart, and laws that reach `reach` sds.
  SVPF_HD Convolution(const Line& line, float step, float reach)
      : line_(line),
        inverse_slope_(1 / line.slope),
        inverse_sd_(1 / line.sd),
        s_(line.slope * inverse_sd_),
        pace_(step * inverse_slope_) {
    // Lanes that share a loop load consecutive masses, and so stray from their own nearest nodes.
    const Real lanes = Team::index(0);
    stray_ = 0.5F * abs(pace_ - 1) * (Team::highest(lanes) - Team::lowest(lanes));
    terms_ = floor(reach / s_ + stray_ + 0.5F);
    decay_ = Lanes<Real>::exp_bounded(Real(-s_ * s_));
  }

  /// Whether it stays within the margin and the range of float32.
  [[nodiscard]] SVPF_HD bool suits() const {
    return pace_ > 0.5F && pace_ < 1.5F && stray_ < 3 && terms_ <= 20;
  }

  /// The log of the sum over i of mass[i] N(x; first + i slope, sd^2), for lifted masses.
  [[nodiscard]] SVPF_HD Real log_sum(Real x, const float* mass) const {
    const auto [lifted, less] = sum_about(offset_of(x), x, mass);
    return log_unlifted<Real>(lifted, less);
  }

  /// The sum itself, still lifted, of `size` masses. Here x may lie anywhere.
  [[nodiscard]] SVPF_HD Real sum(Real x, const float* mass, int size) const {
    const int offset = offset_of(x);
    const int terms = static_cast<int>(terms_);
    if (offset + terms + Team::width <= 0 || offset - terms >= size) {
      return 0.0F;
    }
    const auto [lifted, less] = sum_about(offset, x, mass);
    return lifted * Lanes<Real>::exp_bounded(-less);
  }

 private:
  [[nodiscard]] SVPF_HD int offset_of(const Real& x) const {
    const Real nearest = (x - line_.first) * inverse_slope_ - Team::index(0);
    return static_cast<int>(floor(0.5F * (Team::lowest(nearest) + Team::highest(nearest) + 1)));
  }

  /// The sum is the first of these times exp(-the second).
  [[nodiscard]] SVPF_HD std::array<Real, 2> sum_about(int offset, const Real& x,
                                                      const float* mass) const {
    const Real u = (x - (line_.first + Team::index(offset) * line_.slope)) * inverse_sd_;
    Real up = Lanes<Real>::exp_bounded((u - 0.5F * s_) * s_);
    Real down = Lanes<Real>::exp_bounded((-u - 0.5F * s_) * s_);
    Real above = kHeadroom;
    Real below = kHeadroom;
    const float* const centre = mass + offset;
    Real upper = Team::load(centre) * kHeadroom;
    Real lower = 0.0F;
    for (int d = 1, last = static_cast<int>(terms_); d <= last; ++d) {
      above = above * up;
      below = below * down;
      upper = upper + Team::load(centre + d) * above;
      lower = lower + Team::load(centre - d) * below;
      up = up * decay_;
      down = down * decay_;
    }
    // Added to the large logarithm, this constant would be rounded the same way at every step.
    const float scale = inverse_sd_ * (0.39894228F / kHeadroom);  // 1 / sqrt(2 pi)
    return {(upper + lower) * scale, 0.5F * u * u};
  }

  /// With this, the densities fall 100 nats before they leave float32.
  static constexpr float kHeadroom = 0x1p20F;

  Line line_;
  float inverse_slope_;
  float inverse_sd_;
  float s_;
  float pace_;  ///< nodes for each point
  float stray_;
  float terms_;  ///< on either side
  Real decay_;
};

}  // namespace svpf::detail
