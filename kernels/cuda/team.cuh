// A warp, or a few, that run one small filter.
#pragma once

#include <cub/warp/warp_scan.cuh>

#include "kernels/likelihood/bank.hpp"
#include "kernels/stages/resample.hpp"

namespace svpf::detail {

/// Combines the values of each `width` neighbouring lanes. Unlike CUB's warp reduction, a butterfly
/// leaves the result in every lane. The whole warp must call it.
template <int width, class Combine>
__device__ float all_reduce(float value, Combine combine) {
  SVPF_UNROLL
  for (int distance = width / 2; distance > 0; distance /= 2) {
    value = combine(value, __shfl_xor_sync(0xFFFFFFFFU, value, distance));
  }
  return value;
}

/// See `Quadrature` and `BankFilter`.
struct WarpTeam {
  using Real = float;
  static constexpr int width = kLanes;

  static __device__ int first() { return 0; }
  static __device__ int stride() { return width; }
  /// `base` may be negative, so the sum must be signed.
  static __device__ float index(int base) { return static_cast<float>(base + int(threadIdx.x)); }
  static __device__ float load(const float* from) { return from[threadIdx.x]; }
  static __device__ void store(float* to, float value) { to[threadIdx.x] = value; }
  static __device__ void sync() { __syncwarp(); }
  static __device__ bool leads() { return threadIdx.x == 0; }
  static __device__ float min(float value) { return -max(-value); }
  static __device__ float max(float value) {
    return all_reduce<width>(value, [](float a, float b) { return fmax(a, b); });
  }
  static __device__ float sum(float value) {
    return all_reduce<width>(value, [](float a, float b) { return a + b; });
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
};

/// The first `warps` rows of a block that is a warp wide. See `Quadrature`.
class WarpsTeam : public WarpTeam {
 public:
  static constexpr int kMostWarps = 4;

  explicit __device__ WarpsTeam(int warps) : warps_(warps) {}

  static __device__ int first() { return width * threadIdx.y; }
  [[nodiscard]] __device__ int stride() const { return width * warps_; }
  __device__ void sync() const { __barrier_sync_count(1, stride()); }
  static __device__ bool leads() { return threadIdx.x == 0 && threadIdx.y == 0; }
  __device__ float min(float value) const { return -max(-value); }
  __device__ float max(float value) const {
    return across(WarpTeam::max(value), [](float a, float b) { return fmax(a, b); });
  }
  __device__ float sum(float value) const {
    return across(WarpTeam::sum(value), [](float a, float b) { return a + b; });
  }

 private:
  /// Two rows of slots take turns, so that one barrier is enough.
  template <class Combine>
  __device__ float across(float value, Combine combine) const {
    __shared__ float slots[2][kMostWarps];
    if (warps_ == 1) {
      return value;
    }
    turn_ = 1 - turn_;
    float* const row = slots[turn_];
    if (threadIdx.x == 0) {
      row[threadIdx.y] = value;
    }
    sync();
    value = combine(row[0], row[1]);
    SVPF_UNROLL
    for (int warp = 2; warp < kMostWarps; ++warp) {
      value = warp < warps_ ? combine(value, row[warp]) : value;
    }
    return value;
  }

  int warps_;
  mutable int turn_ = 0;
};

}  // namespace svpf::detail
