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

/// Several sums reduced at once: raking then costs a thread little more than one store for each.
template <int size>
struct Bundle {
  float sums[size];

  __device__ Bundle operator+(Bundle other) const {
    SVPF_UNROLL
    for (int k = 0; k < size; ++k) {
      other.sums[k] += sums[k];
    }
    return other;
  }
};

template <int size>
__device__ void reduce_block(Sums<float, size>& sums, BlockSums partials) {
  constexpr int kBundles = (size + 15) / 16;  // keeps shared memory near 16 KB
  constexpr int kEach = (size + kBundles - 1) / kBundles;
  using Reduce =
      cub::BlockReduce<Bundle<kEach>, kBlockSize, cub::BLOCK_REDUCE_RAKING_COMMUTATIVE_ONLY>;
  __shared__ typename Reduce::TempStorage storage;

  sums.rebase(block_max(sums.reference));
  SVPF_UNROLL
  for (int first = 0; first < size; first += kEach) {
    Bundle<kEach> bundle{};
    SVPF_UNROLL
    for (int k = 0; k < kEach && first + k < size; ++k) {
      bundle.sums[k] = sums.sums[first + k];
    }
    bundle = Reduce(storage).Sum(bundle);
    if (threadIdx.x == 0) {
      partials.references()[blockIdx.x] = sums.reference;
      SVPF_UNROLL
      for (int k = 0; k < kEach && first + k < size; ++k) {
        partials.column(first + k)[blockIdx.x] = bundle.sums[k];
      }
    }
    __syncthreads();
  }
}

/// True in all threads of one block, once every block's partial is visible to it.
__device__ inline bool arrives_last(Journal::Status& status) {
  bool last = false;
  if (threadIdx.x == 0) {
    __threadfence();
    last = atomicInc(&status.arrived, gridDim.x - 1) == gridDim.x - 1;
    __threadfence();
  }
  return __syncthreads_or(last) != 0;
}

__device__ __noinline__ inline void reduce_grid(Layout layout, DeviceState state, unsigned entering,
                                                float halt_below) {
  constexpr int kWarps = kBlockSize / kLanes;
  using Reduce = cub::WarpReduce<double>;
  __shared__ Reduce::TempStorage storage[kWarps];
  __shared__ double sums[kMaxSums];
  __shared__ Matrix<float> scratch;

  float highest = -kInfinity;
  for (unsigned block = threadIdx.x; block < gridDim.x; block += kBlockSize) {
    highest = fmax(highest, __ldcg(state.partials.references() + block));
  }
  const float reference = block_max(highest);

  const int warp = threadIdx.x / kLanes;
  for (int k = warp; k < layout.size(); k += kWarps) {
    double sum = 0;
    for (unsigned block = threadIdx.x % kLanes; block < gridDim.x; block += kLanes) {
      const float factor = exp(__ldcg(state.partials.references() + block) - reference);
      sum += __ldcg(state.partials.column(k) + block) * rescaling(k, factor);
    }
    sum = Reduce(storage[warp]).Sum(sum);
    if (threadIdx.x % kLanes == 0) {
      sums[k] = sum;
    }
    __syncwarp();
  }
  __syncthreads();

  if (threadIdx.x == 0) {
    Journal::Status& status = state.journal->status;
    Reduction& reduction = state.journal->reductions[status.done++];
    conclude(layout, sums, reference, entering, *state.control, reduction, scratch);
    status.halted = reduction.halts(halt_below);
  }
}

}  // namespace svpf::detail
