// A range or a realized volatility, in any units, brought to the size of the returns.
#pragma once

#include <array>

namespace svpf::detail {

struct MeasureUnits {
  static constexpr std::size_t kRecent = 15;
  /// The measures' size beside the returns' has changed by more than this only with their units.
  static constexpr double kMostDrift = 4.5;

  double returns_sum = 0;  ///< of the recent |y| that had a measure, and of those measures
  double measures_sum = 0;
  /// A measure's usual size over a return's, until the sums show it; 0 if that is not known.
  double first_ratio = 0;
  std::array<double, kRecent> ratios{};  ///< the latest of those, and 0 where there is none yet

  /// `size` is that of its return, and `usual` the recent mean size, or 0.
  double convert(double measure, double size, double usual);
};

}  // namespace svpf::detail
