#pragma once

#include <cmath>
#include <numbers>

#include "kernels/numbers/random.hpp"

namespace svpf::detail {

/// Box and Muller's two normals from two words.
inline std::array<double, 2> plain_normals(std::uint32_t a, std::uint32_t b) {
  const double radius = std::sqrt(-2 * std::log(((a >> 1) + 0.5) * 0x1p-31));
  const double angle = std::numbers::pi * std::int32_t(b) * 0x1p-31;
  return {radius * std::sin(angle), radius * std::cos(angle)};
}

/// Normal number `draw` of particle i.
inline double plain_normal(const Stream& stream, std::uint32_t i, int draw) {
  const Block words = stream.block(i / kTile * kLanes + i % kLanes, draw);
  const std::size_t k = i % kTile / kLanes;
  return plain_normals(words[k % 2], words[k % 2 + 2])[k / 2];
}

/// One of the four normals that a block gives particle i in a window. Four particles share each
/// pair, turned by a further right angle.
inline double plain_shared_normal(const Stream& stream, std::uint32_t i, int block,
                                  std::size_t slot) {
  const Block words = stream.block(i / kTile * kLanes + i % kLanes, block);
  const auto [p, q] = plain_normals(words[slot / 2], words[slot / 2 + 2]);
  return std::array{q, p, -q, -p}[(i % kTile / kLanes + 1 - slot % 2) % 4];
}

}  // namespace svpf::detail
