#include "host/scales/measure_units.hpp"

#include <algorithm>

namespace svpf::detail {

double MeasureUnits::convert(double measure, double size, double usual) {
  constexpr double kKeep = 0.996;
  /// Times the size of its return or the usual one. A model counts three times as the most.
  constexpr double kLargest = 6;
  double ratio = ratios.back() > 0 && returns_sum > 0 ? measures_sum / returns_sum : first_ratio;
  if (size > 0) {
    std::shift_right(ratios.begin(), ratios.end(), 1);
    ratios[0] = measure / size;
  }
  if (ratios.back() > 0 && ratio > 0) {
    std::array<double, kRecent> sorted = ratios;
    std::ranges::nth_element(sorted, sorted.begin() + kRecent / 2);
    // A small return makes a large ratio, so their median is a little above that of the sums.
    if (const double now = sorted[kRecent / 2] / 1.2;
        now > kMostDrift * ratio || kMostDrift * now < ratio) {
      *this = {};
      ratio = 0;
    }
  }
  if (ratio > 0 && usual > 0) {
    measure = std::min(measure, kLargest * ratio * std::max(size, usual));
  }
  returns_sum = kKeep * returns_sum + size;
  measures_sum = kKeep * measures_sum + measure;
  return measure * returns_sum / measures_sum;
}

}  // namespace svpf::detail
