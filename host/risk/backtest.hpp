#pragma once

#include <array>
#include <cstdint>

#include "svpf/results.hpp"

namespace svpf::detail {

/// The record of one level of value at risk.
struct Breaches {
  std::uint64_t forecasts = 0;
  std::uint64_t count = 0;
  std::array<std::uint64_t, 4> pairs{};  ///< of consecutive days, at 2 * first + second
  bool last = false;

  void add(bool breach);

  /// The likelihood-ratio tests of Kupiec (1995) and Christoffersen (1998).
  [[nodiscard]] Backtest test(double level) const;
};

}  // namespace svpf::detail
