// The kernels of a window. A warp carries its particles through all the steps in registers, and
// keeps each step's sums in shared memory. No block waits for another. docs/gpu.md follows a window
// from the host to here and back.
#pragma once

#include <algorithm>

#include "kernels/cuda/sweep.cuh"
#include "kernels/cuda/thread_particles.cuh"

namespace svpf::detail {

/// Carries one thread's particles through the window. These are the stages of the filter.
template <class Particles>
__device__ __forceinline__ void carry_window(Particles particles, int steps) {
  particles.gather_from_ancestors();
  particles.jitter();
  particles.store_theta();
  const auto constants = particles.constants();
#pragma unroll 1
  for (int t = 0; t < steps; ++t) {
    particles.begin_step(t);
    particles.propagate(constants, particles.draw_noise(t));
    particles.weigh(constants);
    particles.add_moments(constants, t);
    if (particles.pilot_gives_up(t)) {
      break;
    }
  }
  particles.store_states();
}

/// The steps that the pilot's blocks call for, in the first warp. The whole block must call it. A
/// lane takes a step, and the warps share the pilot's blocks.
__device__ inline int steps_to_take(const Window& window, const BlockSums& partials, int size) {
  using Weights = Sums<float, Layout::invalid>;
  constexpr int kAtOnce = 8;
  __shared__ float parts[kWindowWarps][1 + Layout::invalid][kLanes];
  const int lane = threadIdx.x % kLanes;
  const int t = min(lane, window.steps - 1);
  const BlockSums own = partials.of_step(t, size);
  Weights all;
  const auto join = [&](const float(&part)[1 + Layout::invalid]) {
    all.rebase(fmax(all.reference, part[0]));
    const float factor = exp(part[0] - all.reference);
    SVPF_UNROLL
    for (int k = 0; k < Layout::invalid; ++k) {
      all.add(k, part[1 + k] * rescaling(k, factor));
    }
  };
  for (unsigned first = threadIdx.x / kLanes * kAtOnce; first < gridDim.x;
       first += kWindowWarps * kAtOnce) {
    float loaded[kAtOnce][1 + Layout::invalid];
    SVPF_UNROLL
    for (int b = 0; b < kAtOnce; ++b) {
      SVPF_UNROLL
      for (int k = 0; k <= Layout::invalid; ++k) {
        loaded[b][k] = __ldcg(own.column(k - 1) + min(first + b, gridDim.x - 1));
      }
    }
    SVPF_UNROLL
    for (int b = 0; b < kAtOnce && first + b < gridDim.x; ++b) {
      join(loaded[b]);
    }
  }
  auto& mine = parts[threadIdx.x / kLanes];
  mine[0][lane] = all.reference;
  mine[1][lane] = all.sums[0];
  mine[2][lane] = all.sums[1];
  __syncthreads();
  SVPF_UNROLL
  for (int warp = 1; warp < kWindowWarps; ++warp) {
    join({parts[warp][0][lane], parts[warp][1][lane], parts[warp][2][lane]});
  }
  const bool ends = window.ends(all.reference, all.sums[0], all.sums[1]);
  return __ffs(__ballot_sync(kWholeWarp, ends || t + 1 == window.steps));
}

/// Joins the sums of a block's warps, for each step.
template <int size>
__device__ __forceinline__ void store_block_sums(const WarpSums<size>* totals, int steps,
                                                 const BlockSums& partials) {
  for (int at = threadIdx.x; at < steps * size; at += blockDim.x) {
    const int t = at / size;
    const int k = at % size;
    float reference = totals[0].reference(t);
    SVPF_UNROLL
    for (int other = 1; other < kWindowWarps; ++other) {
      reference = fmax(reference, totals[other].reference(t));
    }
    float sum = 0;
    SVPF_UNROLL
    for (int other = 0; other < kWindowWarps; ++other) {
      sum += totals[other].sum(t, k) * rescaling(k, exp(totals[other].reference(t) - reference));
    }
    const BlockSums own = partials.of_step(t, size);
    own.column(k)[blockIdx.x] = sum;
    if (k == 0) {
      own.references()[blockIdx.x] = reference;
    }
  }
}

/// If it `pilots`, it leaves the number of steps for the launches after it.
template <class M, class P>
__global__ void __launch_bounds__(kWindowWarps* kLanes, 4)
    window_kernel(const M model, const Sweep sweep, const Window window, const DeviceState state,
                  const WindowMemory memory, const bool pilots) {
  constexpr int kSums = P::layout.size();
  constexpr int kWarpsATile = 4 / kParticlesAThread<P>;
  __shared__ WarpSums<kSums> totals[kWindowWarps];
  const int warp = threadIdx.x / kLanes;
  const int steps = window.pilot > 0 && !pilots ? memory.sums->steps : window.steps;
  totals[warp].clear(steps);
  __shared__ alignas(Datum<float>) std::byte room[(kWindowSteps + 1) * sizeof(Datum<float>)];
  Window near = window;
  near.data = reinterpret_cast<Datum<float>*>(room);
  if (threadIdx.x <= steps) {
    reinterpret_cast<Datum<float>*>(room)[threadIdx.x] = window.data[threadIdx.x];
  }
  __syncthreads();
  const auto& statistics = local_statistics<(P::carried > kFewParameters)>(*state.statistics);

  const std::uint32_t tiles = pilots ? window.pilot : (sweep.particles + kTile - 1) / kTile;
  for (std::uint32_t part = blockIdx.x * kWindowWarps + warp; part < tiles * kWarpsATile;
       part += gridDim.x * kWindowWarps) {
    const std::uint32_t tile = part / kWarpsATile * (pilots ? window.spacing : 1);
    Sweep own = sweep;
    const Seat seat{tile * kLanes + threadIdx.x % kLanes, static_cast<int>(part % kWarpsATile)};
    carry_window(
        ThreadParticles<P>(P(model, own, statistics), own, near, pilots, seat, totals[warp]),
        steps);
  }
  __syncthreads();

  store_block_sums(totals, steps, memory.partials);
  if (pilots) {
    __syncthreads();
    if (arrives_last(state.results->status)) {
      const int chosen = steps_to_take(window, memory.partials, kSums);
      if (threadIdx.x == 0) {
        memory.sums->steps = chosen;
      }
    }
  }
}

/// Block t combines the sums of step t, in double and in a fixed order.
template <int size>
__global__ void __launch_bounds__(kBlockSize)
    combine_kernel(const Window window, const WindowMemory memory, unsigned blocks) {
  if (const int t = blockIdx.x; window.pilot == 0 || t < memory.sums->steps) {
    StepSums& out = memory.sums->each[t];
    const float reference =
        combine_blocks<size>(memory.partials.of_step(t, size), blocks, out.sums.data());
    if (threadIdx.x == 0) {
      out.reference = reference;
    }
    if (window.pilot == 0 && t == 0 && threadIdx.x == 0) {
      memory.sums->steps = window.steps;
    }
  }
}

template <class M, class P>
void launch_window_of(const Launch& launch, const Sweep& sweep, const Window& window,
                      const WindowMemory& memory) {
  constexpr int kThreads = kWindowWarps * kLanes;
  int resident = 0;
  SVPF_CUDA(
      cudaOccupancyMaxActiveBlocksPerMultiprocessor(&resident, window_kernel<M, P>, kThreads, 0));
  const int most = std::min(std::max(resident, 1) * launch.multiprocessors, memory.partials.room);
  const auto carry_tiles = [&](std::uint32_t tiles, bool pilots) {
    constexpr int kTilesABlock = kWindowWarps * kParticlesAThread<P> / 4;
    const int blocks = std::min<int>((tiles + kTilesABlock - 1) / kTilesABlock, most);
    window_kernel<M, P><<<blocks, kThreads, 0, launch.stream>>>(
        device_model<M>(launch), sweep, window, launch.state, memory, pilots);
    SVPF_CUDA(cudaGetLastError());
    return blocks;
  };
  if (window.pilot > 0) {
    carry_tiles(window.pilot, true);
  }
  const int blocks = carry_tiles((sweep.particles + kTile - 1) / kTile, false);
  if (memory.sums != nullptr) {
    combine_kernel<P::layout.size()>
        <<<window.steps, kBlockSize, 0, launch.stream>>>(window, memory, blocks);
    SVPF_CUDA(cudaGetLastError());
  }
}

template <class M>
void launch_window(const Launch& launch, const Sweep& sweep, const Window& window,
                   const WindowMemory& memory) {
  (sweep.learns ? launch_window_of<M, WindowSteps<M, float, compiles<M>(kLearning)>>
                : launch_window_of<M, WindowSteps<M, float, !compiles<M>(kFixed)>>)(launch, sweep,
                                                                                    window, memory);
}

}  // namespace svpf::detail
