#pragma once

#include "kernels/cuda/launch.cuh"
#include "kernels/paths/future.hpp"

namespace svpf::detail {

/// A thread draws for the four paths that one block of words serves. A row of the grid is a period.
static __global__ void __launch_bounds__(kBlockSize) future_draw_kernel(const DrawWork work) {
  const std::uint32_t block = blockIdx.x * kBlockSize + threadIdx.x;
  if (block >= work.paths / 4) {
    return;
  }
  const int period = work.shocks.first_period + blockIdx.y;
  const std::uint32_t first = block / kLanes * kTile + block % kLanes;
  const auto four_of = [&](int normal) {
    const Block words =
        work.stream.block(work.first_path / 4 + block, ShockTable::draw_of(period, normal));
    std::array<float, 4> z{};
    box_muller(words[0], words[2], z[0], z[2]);
    box_muller(words[1], words[3], z[1], z[3]);
    return z;
  };
  for (int state = 0; state < work.shocks.normals && !work.has_normals; ++state) {
    const std::array<float, 4> z = four_of(Shocks::draws + state);
    SVPF_UNROLL
    for (int k = 0; k < 4; ++k) {
      *work.shocks.at(first + k * kLanes, period, Shocks::normals + state) = z[k];
    }
  }
  if (period == 0) {
    return;
  }
  std::array<std::array<float, 4>, Shocks::draws> z{};
  SVPF_UNROLL
  for (int draw = 0; draw < Shocks::draws; ++draw) {
    z[draw] = work.needs(draw) ? four_of(draw) : z[draw];
  }
  SVPF_UNROLL
  for (int k = 0; k < 4; ++k) {
    draw_return<float>(work, first + k * kLanes, period, {z[0][k], z[1][k], z[2][k], z[3][k]});
  }
}

}  // namespace svpf::detail
