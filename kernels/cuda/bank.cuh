// The bank of small particle filters: a block for each theta, with its particles in shared memory
// if they fit.
#pragma once

#include <cub/warp/warp_scan.cuh>

#include "kernels/cuda/launch.cuh"
#include "kernels/cuda/team.cuh"
#include "kernels/likelihood/bank.hpp"

namespace svpf::detail {

/// See `BankFilter`. A warp takes a tile at a time, and each thread four of its particles.
class BankTeam : public WarpsTeam<16> {
 public:
  __device__ BankTeam() : WarpsTeam(blockDim.y) {}

  template <class Visit>
  __device__ __forceinline__ void for_each(std::uint32_t count, const Visit& visit) const {
    for_each_tile(count, [&](std::uint32_t tile) {
      SVPF_UNROLL
      for (std::uint32_t i = 0; i < kTile; i += kLanes) {
        visit(tile + i);
      }
    });
  }

  /// Each lane draws the normals that it will load.
  __device__ void normals(const Stream& stream, std::uint32_t first, std::uint32_t count,
                          std::uint32_t draw, float* out) const {
    for_each_tile(count, [&](std::uint32_t tile) {
      const Block words = stream.block((first + tile) / 4 + threadIdx.x, draw);
      float* const own = out + tile + threadIdx.x;
      box_muller(words[0], words[2], own[0], own[2 * kLanes]);
      box_muller(words[1], words[3], own[kLanes], own[3 * kLanes]);
    });
  }

  /// Each thread takes a run of neighbouring parents, and signs the places of their children.
  __device__ void find_parents(const float* weights, std::uint32_t count,
                               const Offspring& offspring, std::uint32_t* parents) const {
    sync();
    const std::uint32_t run = count / stride();
    const std::uint32_t begin = (first() + threadIdx.x) * run;
    const auto for_each_share = [&](const auto& visit) {
#pragma unroll 1
      for (std::uint32_t i = begin; i < begin + run; i += 4) {
        const float4 four = *reinterpret_cast<const float4*>(weights + i);
        visit(i, offspring.share(four.x));
        visit(i + 1, offspring.share(four.y));
        visit(i + 2, offspring.share(four.z));
        visit(i + 3, offspring.share(four.w));
      }
    };
    std::uint32_t own = 0;
    for_each_share([&](std::uint32_t /*parent*/, std::uint32_t share) { own += share; });
    std::uint32_t cumulative = sum_before(own);
    std::uint32_t child = offspring.children(cumulative);
    for_each_share([&](std::uint32_t parent, std::uint32_t share) {
      const std::uint32_t end =
          parent + 1 < count ? ::min(offspring.children(cumulative += share), count) : count;
#pragma unroll 1
      for (; child < end; ++child) {
        parents[child] = parent;
      }
    });
    sync();
  }

  static __device__ float gather(const float* from, const std::uint32_t* indices) {
    return from[indices[threadIdx.x]];
  }

 private:
  template <class Visit>
  __device__ __forceinline__ void for_each_tile(std::uint32_t count, const Visit& visit) const {
#pragma unroll 1
    for (std::uint32_t tile = 4 * first(); tile < count; tile += 4 * stride()) {
      visit(tile);
    }
  }

  /// Over the threads before this one.
  __device__ std::uint32_t sum_before(std::uint32_t own) const {
    using Scan = cub::WarpScan<std::uint32_t>;
    __shared__ Scan::TempStorage storage[kMostWarps];
    std::uint32_t before = 0;
    std::uint32_t whole_warp = 0;
    Scan(storage[threadIdx.y]).ExclusiveSum(own, before, whole_warp);
    const std::uint32_t* const warps = of_each_warp(whole_warp);
    for (unsigned warp = 0; warp < threadIdx.y; ++warp) {
      before += warps[warp];
    }
    return before;
  }
};

/// One thread fits a filter's twists, so they have a launch of their own, with a warp for each.
template <class M>
__global__ void __launch_bounds__(kLanes)
    twist_kernel(const M model, const FilterWork work, int first) {
  BankFilter<M, WarpTeam>(model, work, first + blockIdx.x).fit_twists(work.begin);
}

/// Takes the one leg that begins at `work.begin`.
template <class M, bool in_shared>
__global__ void __launch_bounds__(kLanes* BankTeam::kMostWarps)
    bank_kernel(const M model, const FilterWork work, int first) {
  extern __shared__ float4 columns[];
  const int filter = first + blockIdx.x;
  BankFilter<M, BankTeam> bank(model, work, filter, BankTeam());
  if constexpr (in_shared) {
    bank.move_into(&columns->x);
  }
  const double before = BankTeam::leads() && work.begin > 0 ? work.log_likelihoods[filter] : 0;
  const double log_likelihood = bank.run_leg(work.begin, before, [](int /*t*/) {});
  if constexpr (in_shared) {
    bank.move_back();
  }
  if (BankTeam::leads()) {
    work.log_likelihoods[filter] = log_likelihood;
  }
}

/// To stay far within a display GPU's watchdog, a launch gives a multiprocessor no more work than
/// one leg of 16 of the largest filters.
template <class M>
void launch_bank(const Launch& launch, const FilterWork& work) {
  if constexpr (kParameters < M >> 0) {
    constexpr std::size_t kMostShared = 47 << 10;  // what every GPU gives a block unasked
    const std::uint32_t size = work.laws.size;
    const std::size_t bytes = BankFilter<M, BankTeam>::kColumns * size * sizeof(float);
    const bool fits = bytes <= kMostShared;
    const dim3 block(kLanes, std::min<int>(size / kTile, BankTeam::kMostWarps));
    const int at_once = 16 * launch.multiprocessors * static_cast<int>(kMostInFilter / size);
    for (FilterWork leg = work; leg.begin < work.end; leg.begin += Leg::kSteps) {
      for (int first = 0; first < work.filters; first += at_once) {
        const int filters = std::min(at_once, work.filters - first);
        if (work.bank.twisted) {
          twist_kernel<<<filters, kLanes, 0, launch.stream>>>(device_model<M>(launch), leg, first);
        }
        const auto kernel = fits ? bank_kernel<M, true> : bank_kernel<M, false>;
        kernel<<<filters, block, fits ? bytes : 0, launch.stream>>>(device_model<M>(launch), leg,
                                                                    first);
        SVPF_CUDA(cudaGetLastError());
      }
    }
  }
}

}  // namespace svpf::detail
