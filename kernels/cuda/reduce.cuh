// The end of every pass: each block reduces its threads' sums, and the block that finishes last
// combines all blocks in double, in a fixed order. So a step needs no second launch.
#pragma once

#include <cub/block/block_reduce.cuh>
#include <cub/warp/warp_reduce.cuh>

#include "kernels/cuda/launch.cuh"
#include "kernels/stages/moments.hpp"

namespace svpf::detail {

/// The block's maximum, in every thread.
__device__ inline float block_max(float value) {
  using Reduce = cub::BlockReduce<float, kBlockSize>;
  __shared__ Reduce::TempStorage storage;
  __shared__ float result;
  const float maximum = Reduce(storage).Reduce(value, Maximum{});
  if (threadIdx.x == 0) {
    result = maximum;
  }
  __syncthreads();
  return result;
}

inline constexpr int kWarps = kBlockSize / kLanes;

/// The threads lay their sums out in shared memory, a row for each, and the warps share the rows.
template <int size>
__device__ void reduce_block(Sums<float, size>& sums, BlockSums partials) {
  constexpr int kRows = size < 16 ? size : 16;  // keeps shared memory within 16 KB
  using Reduce = cub::WarpReduce<float>;
  __shared__ Reduce::TempStorage storage[kWarps];
  __shared__ float rows[kRows][kBlockSize];
  const int warp = threadIdx.x / kLanes;
  const int lane = threadIdx.x % kLanes;

  sums.rebase(block_max(sums.reference));
  if (threadIdx.x == 0) {
    partials.references()[blockIdx.x] = sums.reference;
  }
  SVPF_UNROLL
  for (int first = 0; first < size; first += kRows) {
    SVPF_UNROLL
    for (int k = 0; k < kRows && first + k < size; ++k) {
      rows[k][threadIdx.x] = sums.sums[first + k];
    }
    __syncthreads();
    for (int k = warp; k < kRows && first + k < size; k += kWarps) {
      float sum = rows[k][lane];
      SVPF_UNROLL
      for (int other = 1; other < kWarps; ++other) {
        sum += rows[k][lane + other * kLanes];
      }
      sum = Reduce(storage[warp]).Sum(sum);
      if (lane == 0) {
        partials.column(first + k)[blockIdx.x] = sum;
      }
      __syncwarp();
    }
    __syncthreads();
  }
}

/// True in all threads of one block, once every block's partial is visible to it.
__device__ inline bool arrives_last(PassResults::Status& status) {
  bool last = false;
  if (threadIdx.x == 0) {
    __threadfence();
    last = atomicInc(&status.arrived, gridDim.x - 1) == gridDim.x - 1;
    __threadfence();
  }
  return __syncthreads_or(last) != 0;
}

/// Leaves the sums of all blocks in `sums`, and returns their reference. Each warp takes every
/// eighth sum, and each lane every 32nd block.
template <int size>
__device__ float combine_blocks(BlockSums partials, unsigned blocks, double* sums) {
  constexpr int kEach = (size + kWarps - 1) / kWarps;
  using Reduce = cub::WarpReduce<double>;
  __shared__ Reduce::TempStorage storage[kWarps];
  const int warp = threadIdx.x / kLanes;
  const int lane = threadIdx.x % kLanes;

  float highest = -kInfinity;
#pragma unroll 4
  for (unsigned block = threadIdx.x; block < blocks; block += kBlockSize) {
    highest = fmax(highest, __ldcg(partials.references() + block));
  }
  const float reference = block_max(highest);

  double own[kEach] = {};
  // Every load is a wait for the second-level cache, so several blocks' are under way at once.
  constexpr int kAtOnce = kEach <= 3 ? 8 : kEach <= 7 ? 4 : 2;
#pragma unroll 1
  for (unsigned first = lane; first < blocks; first += kAtOnce * kLanes) {
    float loaded[kAtOnce][kEach + 1];
    SVPF_UNROLL
    for (int b = 0; b < kAtOnce; ++b) {
      const unsigned block = min(first + b * kLanes, blocks - 1);
      loaded[b][kEach] = __ldcg(partials.references() + block);
      SVPF_UNROLL
      for (int j = 0; j < kEach; ++j) {
        loaded[b][j] = __ldcg(partials.column(min(warp + j * kWarps, size - 1)) + block);
      }
    }
    SVPF_UNROLL
    for (int b = 0; b < kAtOnce && first + b * kLanes < blocks; ++b) {
      const float factor = exp(loaded[b][kEach] - reference);
      SVPF_UNROLL
      for (int j = 0; j < kEach; ++j) {
        own[j] += loaded[b][j] * (j == 0 ? rescaling(min(warp, size - 1), factor) : factor);
      }
    }
  }
  SVPF_UNROLL
  for (int j = 0; j < kEach; ++j) {
    const double sum = Reduce(storage[warp]).Sum(own[j]);
    if (lane == 0 && warp + j * kWarps < size) {
      sums[warp + j * kWarps] = sum;
    }
    __syncwarp();
  }
  __syncthreads();
  return reference;
}

/// Reports the pass among the results.
template <int states, int parameters, bool risk, int covariance>
__device__ __noinline__ void reduce_grid(DeviceState state, unsigned reset_total,
                                         float halt_below) {
  constexpr Layout layout{states, parameters, risk, covariance};
  __shared__ double sums[layout.size()];
  __shared__ Matrix<float> scratch;
  PassResults::Status& status = state.results->status;
  const unsigned done = status.done;
  const float reference = combine_blocks<layout.size()>(state.partials, gridDim.x, sums);

  Reduction& reduction = state.results->reductions[done];
  const SumsToMoments conclusion(layout, sums, *state.statistics, reduction);
  const int warp = threadIdx.x / kLanes;
  const int lane = threadIdx.x % kLanes;
  if (warp == 0 && lane == 0) {
    conclusion.weights(reference, reset_total);
    status.halted = reduction.halts(halt_below);
  } else if (warp == 1 && lane < states + parameters) {
    conclusion.quantity(lane);
  } else if (warp == 2 && lane < Layout::risk_size) {
    conclusion.risk(lane);
  } else if (warp == 3 && covariance > 0) {
    // With a constant stride its loops would be unrolled, and the largest models would spill.
    conclusion.covariance(scratch, {lane, warpSize});
  }
  __syncthreads();
  if (threadIdx.x == 0) {
    status.done = done + 1;
  }
}

}  // namespace svpf::detail
