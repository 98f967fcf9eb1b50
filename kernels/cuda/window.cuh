// The kernels of a window. A warp carries its particles through all the steps in registers, and
// keeps each step's sums in shared memory. No block waits for another.
#pragma once

#include <algorithm>

#include "kernels/cuda/sweep.cuh"
#include "kernels/cuda/team.cuh"
#include "kernels/stages/window.hpp"

namespace svpf::detail {

/// How many of a Philox block's four particles a thread takes: what leaves it under 128 registers.
template <class P>
inline constexpr int kParticlesAThread = P::carried <= kFewParameters ? 4 : 2;

/// A pilot's warp gives up once its own ESS is below this share of the one that ends a window.
inline constexpr float kHopeless = 0.5F;

/// The steps that the pilot's blocks call for. A whole warp must call it, a lane for each step.
__device__ inline int steps_to_take(const Window& window, const BlockSums& partials, int size) {
  const int t = min(static_cast<int>(threadIdx.x), window.steps - 1);
  const BlockSums own = partials.of_step(t, size);
  Sums<float, Layout::invalid> all;
  for (unsigned block = 0; block < gridDim.x; ++block) {
    const float reference = __ldcg(own.references() + block);
    all.rebase(fmax(all.reference, reference));
    const float factor = exp(reference - all.reference);
    SVPF_UNROLL
    for (int k = 0; k < Layout::invalid; ++k) {
      all.add(k, __ldcg(own.column(k) + block) * rescaling(k, factor));
    }
  }
  const bool ends = window.ends(all.reference, all.sums[0], all.sums[1]);
  return __ffs(__ballot_sync(0xFFFFFFFFU, ends || t + 1 == window.steps));
}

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
      sum += __shfl_xor_sync(0xFFFFFFFFU, sum, kRows);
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

/// Carries one thread's particles: those of the block `index` that are turned by `turn` right
/// angles, and by each multiple of 4 / kParticlesAThread more.
template <class M, class P>
__device__ __forceinline__ void carry_window(const M& model, Sweep sweep, const Window& window,
                                             const Control& control, int steps, bool pilots,
                                             std::uint32_t index, int turn,
                                             WarpSums<P::layout.size()>& totals) {
  constexpr int kEach = kParticlesAThread<P>;
  constexpr int kSums = P::layout.size();
  const P pass(model, sweep, control);
  const auto place = [&](int e) {
    return std::size_t{index / kLanes * kTile + index % kLanes + (turn + e * (4 / kEach)) * kLanes};
  };
  // Normals `at` and `at + 1` of each particle, from two words.
  const auto share = [&](std::uint32_t a, std::uint32_t b, int at, auto& z) {
    float p = 0;
    float q = 0;
    box_muller(a, b, p, q);
    const std::array<float, 2> own = turned(p, q, turn % 2);
    SVPF_UNROLL
    for (int e = 0; e < kEach; ++e) {
      const std::array<float, 2> pair = turned(own[0], own[1], e * (4 / kEach));
      z[e][at] = pair[0];
      z[e][at + 1] = pair[1];
    }
  };

  typename P::Particle loaded[kEach];
  SVPF_UNROLL
  for (int e = 0; e < kEach; ++e) {
    loaded[e] = pass.load(place(e));
  }
  if (pass.jitters()) {
    float z[kEach][4 * P::jitter_blocks + 1];
    SVPF_UNROLL
    for (int j = 0; j < P::jitter_blocks; ++j) {
      const Block words = jitter_stream(sweep.stream).block(index, j);
      share(words[0], words[2], 4 * j, z);
      share(words[1], words[3], 4 * j + 2, z);
    }
    SVPF_UNROLL
    for (int e = 0; e < kEach; ++e) {
      pass.jitter(loaded[e], z[e]);
    }
  }
  typename P::Moving particles[kEach];
  SVPF_UNROLL
  for (int e = 0; e < kEach; ++e) {
    if (!pilots) {
      pass.store_theta(loaded[e], place(e));
    }
    particles[e] = {loaded[e].x, loaded[e].log_weight};
  }
  const auto constants = [&]<int... e>(std::integer_sequence<int, e...>) {
    return std::array{pass.constants(loaded[e])...};
  }
  (std::make_integer_sequence<int, kEach>());

  Block words[P::pairs];
#pragma unroll 1
  for (int t = 0; t < steps; ++t, ++sweep.stream.step) {
    sweep.previous = window.data[t];
    sweep.now = window.data[t + 1];
    const int slot = pass.slot();
    const bool odd = slot >= 2;
    float z[kEach][2 * P::pairs];
    SVPF_UNROLL
    for (int j = 0; j < P::pairs; ++j) {
      if (t == 0 || slot == 0) {
        words[j] = pass.stream().block(index, j);
      }
      share(odd ? words[j][1] : words[j][0], odd ? words[j][3] : words[j][2], 2 * j, z);
    }
    float top = totals.reference(t);
    SVPF_UNROLL
    for (int e = 0; e < kEach; ++e) {
      z[e][0] = P::states == 1 && slot % 2 == 1 ? z[e][1] : z[e][0];
      pass.propagate(particles[e], constants[e], z[e]);
    }
    SVPF_UNROLL
    for (int e = 0; e < kEach; ++e) {
      sweep.now.any() ? pass.template weigh<true>(particles[e], constants[e])
                      : pass.template weigh<false>(particles[e], constants[e]);
      top = particles[e].log_weight < kInfinity ? fmax(top, particles[e].log_weight) : top;
    }
    Sums<float, kSums> sums{WarpTeam::max(top)};
    float weights[kEach];
    SVPF_UNROLL
    for (int e = 0; e < kEach; ++e) {
      weights[e] = sums.admit_below(particles[e].log_weight);
    }
    if (!pilots) {
      SVPF_UNROLL
      for (int e = 0; e < kEach; ++e) {
        pass.tally_states(particles[e], weights[e], sums);
        pass.tally_values(constants[e], weights[e], sums);
      }
    }
    totals.add(t, sums, pilots ? Layout().size() : kSums);
    if (pilots && square(totals.sum(t, Layout::total)) < kHopeless * window.least_share * kEach *
                                                             kLanes *
                                                             totals.sum(t, Layout::squares)) {
      break;
    }
  }
  SVPF_UNROLL
  for (int e = 0; e < kEach; ++e) {
    if (!pilots) {
      pass.store(particles[e], window, place(e));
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
  const auto& control = local_control<(P::carried > kFewParameters)>(*state.control);

  const std::uint32_t tiles = pilots ? window.pilot : (sweep.particles + kTile - 1) / kTile;
  for (std::uint32_t part = blockIdx.x * kWindowWarps + warp; part < tiles * kWarpsATile;
       part += gridDim.x * kWindowWarps) {
    const std::uint32_t tile = part / kWarpsATile * (pilots ? window.spacing : 1);
    carry_window<M, P>(model, sweep, near, control, steps, pilots,
                       tile * kLanes + threadIdx.x % kLanes, part % kWarpsATile, totals[warp]);
  }
  __syncthreads();

  for (int at = threadIdx.x; at < steps * kSums; at += blockDim.x) {
    const int t = at / kSums;
    const int k = at % kSums;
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
    const BlockSums own = memory.partials.of_step(t, kSums);
    own.column(k)[blockIdx.x] = sum;
    if (k == 0) {
      own.references()[blockIdx.x] = reference;
    }
  }
  if (pilots) {
    __syncthreads();
    if (arrives_last(state.journal->status) && warp == 0) {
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
  if constexpr (Windowed<M>) {
    (sweep.learns
         ? launch_window_of<M, WindowSteps<M, float, true>>
         : launch_window_of<M, WindowSteps<M, float, false>>)(launch, sweep, window, memory);
  }
}

}  // namespace svpf::detail
