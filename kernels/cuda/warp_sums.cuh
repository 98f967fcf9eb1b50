// The moments of a window, as one warp adds them up in shared memory.
#pragma once

#include "kernels/cloud/window.hpp"
#include "kernels/cuda/team.cuh"

namespace svpf::detail {

/// One warp's sums of each step, over all the particles that it has carried.
template <int size>
class WarpSums {
 public:
  __device__ void clear(int steps) {
    for (int k = lane(); k < steps * size; k += kLanes) {
      sums_[k] = 0;
    }
    references_[lane()] = Sums<float, size>().reference;
    __syncwarp();
  }

  [[nodiscard]] __device__ float reference(int t) const { return references_[t]; }
  [[nodiscard]] __device__ float sum(int t, int k) const { return sums_[t * size + k]; }

  /// Adds the first `count` of the threads' sums, which share their reference. The threads lay them
  /// out in rows, and two lanes add up each row.
  __device__ void add(int t, const Sums<float, size>& own, int count) {
    const float factor = exp(references_[t] - own.reference);
    const int row = lane() % kRows;
    SVPF_UNROLL
    for (int first = 0; first < size; first += kRows) {
      if (first >= count) {
        break;
      }
      SVPF_UNROLL
      for (int k = 0; k < kRows && first + k < size; ++k) {
        rows_[k][lane()] = own.sums[first + k];
      }
      __syncwarp();
      float sum = 0;
      const bool used = first + row < size;
      if (used) {
        const auto* const parts = reinterpret_cast<const float4*>(&rows_[row][lane() - row]);
        SVPF_UNROLL
        for (int j = 0; j < kRows / 4; ++j) {
          const float4 part = parts[j];
          sum += (part.x + part.y) + (part.z + part.w);
        }
      }
      sum += __shfl_xor_sync(kWholeWarp, sum, kRows);
      if (used && lane() < kRows) {
        float& total = sums_[t * size + first + row];
        total = total * (first == 0 ? rescaling(row, factor) : factor) + sum;
      }
      __syncwarp();
    }
    references_[t] = own.reference;
    __syncwarp();
  }

 private:
  static constexpr int kRows = kLanes / 2;
  static_assert(kWindowSteps == kLanes);
  static __device__ int lane() { return threadIdx.x % kLanes; }

  alignas(16) float rows_[kRows][kLanes + 4];  // The padding keeps the rows in different banks.
  float references_[kWindowSteps];
  float sums_[kWindowSteps * size];
};

}  // namespace svpf::detail
