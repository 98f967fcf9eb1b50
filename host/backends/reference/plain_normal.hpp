#pragma once

#include <cmath>
#include <numbers>

#include "kernels/numbers/random.hpp"

namespace svpf::detail {

/// Normal number `draw` of particle i, by Box and Muller from its pair of words.
inline double plain_normal(const Stream& stream, std::uint32_t i, int draw) {
  const Block words = stream.block(i / kTile * kLanes + i % kLanes, draw);
  const std::size_t k = i % kTile / kLanes;
  const double radius = std::sqrt(-2 * std::log(((words[k % 2] >> 1) + 0.5) * 0x1p-31));
  const double angle = std::numbers::pi * std::int32_t(words[k % 2 + 2]) * 0x1p-31;
  return radius * (k < 2 ? std::sin(angle) : std::cos(angle));
}

}  // namespace svpf::detail
