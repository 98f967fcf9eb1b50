#pragma once

#include <array>
#include <cstdint>

#include "svpf/results.hpp"

namespace svpf::detail {

/// Running sums that test whether the pits are independent uniforms, as they are if the model is
/// right. A pit's side is 2 pit - 1, and its size is the absolute value of that.
struct PitSums {
  static constexpr int kLags = 10;

  std::uint64_t count = 0;
  std::array<double, 4> powers{};     ///< of the pit's normal score, from the first
  std::array<double, kLags> sides{};  ///< the latest first

  // The rest leave out the first `kLags` pits. `drift` is the sum of the `kLags` sides before.
  double size = 0;
  double size_squared = 0;
  std::array<double, kLags> earlier_size{};
  std::array<double, kLags> earlier_squared{};
  std::array<double, kLags> size_times_earlier{};
  double drift = 0;
  double drift_squared = 0;
  double size_times_drift = 0;

  void add(double pit);

  /// Nothing until there are pits enough for the tests to hold their levels.
  [[nodiscard]] std::optional<Checks> test() const;
};

}  // namespace svpf::detail
