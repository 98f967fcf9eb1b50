// What steers a small particle filter towards the data still to come (Guarniero, Johansen and Lee
// 2017). Any twist leaves the likelihood's estimate unbiased, and a good one makes it precise.
#pragma once

#include <cstddef>

#include "svpf/math.hpp"

namespace svpf::detail {

/// The twist of one move, as a view of numbers laid out in the order of these functions.
///
/// With `d` a state less its `centre`, the move takes `shift + gain d_before + root z` as its noise
/// in place of the normals `z`, and the state it reaches is favoured by
/// `exp(slope d - d curvature d / 2)` until the next move.
struct Twist {
  const float* numbers;
  int states;

  static constexpr std::size_t size(int states) { return 3 * states * (1 + states) + 1; }
  /// That of step `t`. Step -1 is the draw of the first state.
  static SVPF_HD Twist of(const float* all, int states, int t) {
    return {all + (t + 1) * size(states), states};
  }

  [[nodiscard]] SVPF_HD float centre(int j) const { return row(0, j); }
  [[nodiscard]] SVPF_HD float slope(int j) const { return row(1, j); }
  [[nodiscard]] SVPF_HD float shift(int j) const { return row(2, j); }
  [[nodiscard]] SVPF_HD float curvature(int j, int k) const { return row(3 + k, j); }
  [[nodiscard]] SVPF_HD float gain(int j, int k) const { return row(3 + states + k, j); }
  [[nodiscard]] SVPF_HD float root(int j, int k) const { return row(3 + 2 * states + k, j); }
  [[nodiscard]] SVPF_HD float log_det_root() const { return row(3 + 3 * states, 0); }

 private:
  [[nodiscard]] SVPF_HD float row(int r, int j) const { return numbers[r * states + j]; }
};

}  // namespace svpf::detail
