// A warp that runs one small filter.
#pragma once

#include <cub/warp/warp_scan.cuh>

#include "kernels/filters/bank.hpp"
#include "kernels/stages/resample.hpp"

namespace svpf::detail {

/// See `Quadrature` and `SmallFilter`.
struct WarpTeam {
  using Real = float;
  static constexpr int width = kLanes;

  static __device__ float index(int base) { return static_cast<float>(base + threadIdx.x); }
  static __device__ float load(const float* from) { return from[threadIdx.x]; }
  static __device__ void store(float* to, float value) { to[threadIdx.x] = value; }
  static __device__ void sync() { __syncwarp(); }
  static __device__ bool leads() { return threadIdx.x == 0; }
  static __device__ float min(float value) { return -max(-value); }
  static __device__ float max(float value) {
    return all_reduce(value, [](float a, float b) { return fmax(a, b); });
  }
  static __device__ float sum(float value) {
    return all_reduce(value, [](float a, float b) { return a + b; });
  }
  /// A thread has its own loop, so its own bound will do.
  static __device__ float lowest(float value) { return value; }
  static __device__ float highest(float value) { return value; }

  /// Each lane draws the normals that it will load.
  static __device__ void normals(const Stream& stream, std::uint32_t first, std::uint32_t count,
                                 std::uint32_t draw, float* out) {
    for (std::uint32_t tile = 0; tile < count; tile += kTile) {
      const Block words = stream.block((first + tile) / 4 + threadIdx.x, draw);
      float* const own = out + tile + threadIdx.x;
      box_muller(words[0], words[2], own[0], own[2 * kLanes]);
      box_muller(words[1], words[3], own[kLanes], own[3 * kLanes]);
    }
  }

  /// `parents` has room for twice `count`.
  static __device__ void find_parents(const float* weights, std::uint32_t count,
                                      const Offspring& offspring, std::uint32_t* parents) {
    using Scan = cub::WarpScan<std::uint32_t>;
    __shared__ Scan::TempStorage storage;
    std::uint32_t* const ends = parents + count;
    std::uint32_t before = 0;
    for (std::uint32_t i = threadIdx.x; i < count; i += width) {
      std::uint32_t within = 0;
      std::uint32_t all = 0;
      Scan(storage).InclusiveSum(offspring.share(weights[i]), within, all);
      ends[i] = offspring.children(before + within);
      before += all;
      sync();
    }
    for (std::uint32_t child = threadIdx.x; child < count; child += width) {
      parents[child] = first_above(ends, count, child);
    }
  }

  static __device__ float gather(const float* from, const std::uint32_t* indices) {
    return from[indices[threadIdx.x]];
  }

 private:
  /// Unlike CUB's warp reduction, a butterfly leaves the result in every lane.
  template <class Combine>
  static __device__ float all_reduce(float value, Combine combine) {
    SVPF_UNROLL
    for (int distance = width / 2; distance > 0; distance /= 2) {
      value = combine(value, __shfl_xor_sync(0xFFFFFFFFU, value, distance));
    }
    return value;
  }
};

}  // namespace svpf::detail
