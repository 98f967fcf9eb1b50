#pragma once

#include "kernels/cuda/launch.cuh"
#include "kernels/paths/future.hpp"

namespace svpf::detail {

/// A thread draws for the four paths that one block of words serves. Row t of the grid is period t.
static __global__ void __launch_bounds__(kBlockSize) future_draw_kernel(const FutureWork work) {
  const std::uint32_t block = blockIdx.x * kBlockSize + threadIdx.x;
  if (block >= work.paths / 4) {
    return;
  }
  std::array<FuturePath<float>::Normals, 4> z{};
  SVPF_UNROLL
  for (int k = 0; k < kFutureNormals; ++k) {
    if (!work.needs(k)) {
      continue;
    }
    const Block words = work.stream.block(work.first_path / 4 + block, work.draw_of(blockIdx.y, k));
    box_muller(words[0], words[2], z[0][k], z[2][k]);
    box_muller(words[1], words[3], z[1][k], z[3][k]);
  }
  SVPF_UNROLL
  for (int k = 0; k < 4; ++k) {
    FuturePath<float>(work, block / kLanes * kTile + k * kLanes + block % kLanes)
        .draw(blockIdx.y, z[k]);
  }
}

static __global__ void __launch_bounds__(kBlockSize)
    future_walk_kernel(const SVPF_GRID_CONSTANT FutureWork work) {
  const std::uint32_t i = blockIdx.x * kBlockSize + threadIdx.x;
  if (i < work.paths) {
    const FuturePath<float> path(work, i);
    work.kind == FutureWork::depart ? path.depart() : path.walk();
  }
}

}  // namespace svpf::detail
