#pragma once

#include <algorithm>
#include <bit>
#include <numeric>
#include <span>
#include <vector>

#include "kernels/stages/resample.hpp"

namespace svpf::detail {

/// Finds what `first_above` finds, in constant time on average: a table says where each equal
/// slice of the total begins (Chen and Asau, 1974).
template <class T>
class Guide {
 public:
  /// `sorted` must not be empty, and must outlive the searches.
  void build(std::span<const T> sorted) {
    sorted_ = sorted;
    const auto size = static_cast<std::uint32_t>(sorted.size());
    shift_ = static_cast<int>(std::bit_width(sorted.back() / (size / kEntriesASlice + 2)));
    starts_.assign((sorted.back() >> shift_) + 2, 0);
    for (std::uint32_t i = 1; i < size; ++i) {
      starts_[slice(sorted[i - 1]) + 1] = i;
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin(),
                     [](std::uint32_t a, std::uint32_t b) { return std::max(a, b); });
  }

  void prefetch(T position) const { __builtin_prefetch(&sorted_[starts_[slice(position)]]); }

  std::uint32_t operator()(T position) const {
    const std::size_t k = slice(position);
    const std::uint32_t first = starts_[k];
    return first + first_above(&sorted_[first], starts_[k + 1] - first + 1, position);
  }

 private:
  /// At least, on average.
  static constexpr std::uint32_t kEntriesASlice = 4;

  /// Bounded, because the sums behind a failed step need not be sorted.
  [[nodiscard]] std::size_t slice(T position) const {
    return std::min<std::size_t>(position >> shift_, starts_.size() - 2);
  }

  std::span<const T> sorted_;
  std::vector<std::uint32_t> starts_;
  int shift_ = 0;
};

}  // namespace svpf::detail
