// A warp, or a few, that run one small filter.
#pragma once

#include "kernels/numbers/random.hpp"

namespace svpf::detail {

inline constexpr unsigned kWholeWarp = 0xFFFFFFFFU;

/// Combines the values of each `width` neighbouring lanes. Unlike CUB's warp reduction, a butterfly
/// leaves the result in every lane. The whole warp must call it.
template <int width, class Combine>
__device__ float all_reduce(float value, Combine combine) {
  SVPF_UNROLL
  for (int distance = width / 2; distance > 0; distance /= 2) {
    value = combine(value, __shfl_xor_sync(kWholeWarp, value, distance));
  }
  return value;
}

/// See `Quadrature`.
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
  /// A NaN counts as -infinity.
  static __device__ float max(float value) {
    value = fmax(value, -kInfinity);
#if __CUDA_ARCH__ >= 800  // One instruction finds the highest integer.
    const auto in_order = [](int bits) { return bits ^ (bits >> 31 & INT32_MAX); };
    return __int_as_float(in_order(__reduce_max_sync(kWholeWarp, in_order(__float_as_int(value)))));
#else
    return all_reduce<width>(value, [](float a, float b) { return fmax(a, b); });
#endif
  }
  static __device__ float sum(float value) {
    return all_reduce<width>(value, [](float a, float b) { return a + b; });
  }
  /// A thread has its own loop, so its own bound will do.
  static __device__ float lowest(float value) {
    return value;
  }
  static __device__ float highest(float value) {
    return value;
  }
};

/// The first `warps` rows of a block that is a warp wide, and has `most` rows at most.
template <int most>
class WarpsTeam : public WarpTeam {
 public:
  static constexpr int kMostWarps = most;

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

 protected:
  /// Shows every thread one value from each warp. Two rows of slots take turns, so that one barrier
  /// is enough.
  template <class T>
  __device__ const T* of_each_warp(T value) const {
    __shared__ alignas(16) T slots[2][most];
    turn_ = 1 - turn_;
    if (threadIdx.x == 0) {
      slots[turn_][threadIdx.y] = value;
    }
    sync();
    return slots[turn_];
  }

 private:
  template <class Combine>
  __device__ float across(float value, Combine combine) const {
    if (warps_ == 1) {
      return value;
    }
    const float* const row = of_each_warp(value);
    value = combine(row[0], row[1]);
    SVPF_UNROLL
    for (int warp = 2; warp < most && (most <= 4 || warp < warps_); ++warp) {
      value = warp < warps_ ? combine(value, row[warp]) : value;
    }
    return value;
  }

  int warps_;
  mutable int turn_ = 0;
};

}  // namespace svpf::detail
