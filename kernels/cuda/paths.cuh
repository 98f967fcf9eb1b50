// A round of splitting. Row r of a grid works on replicate r.
#pragma once

#include <cub/block/block_reduce.cuh>
#include <cub/block/block_scan.cuh>

#include "kernels/cuda/launch.cuh"
#include "kernels/paths/sieve.hpp"

namespace svpf::detail {

/// What a round leaves for the host.
struct RoundReport {
  std::array<SiftResult, kReplicates> results;
  std::uint32_t legs;
};

/// Where traced paths note their legs. Those of earlier rounds are with the host.
struct LegLog {
  PathLeg* legs;
  std::uint32_t* count;
  std::uint32_t earlier;
};

/// A thread's normals for one tick. A light path needs only the first three.
template <class Path>
SVPF_HD typename Path::template State<float> tick_normals(const Stream& stream,
                                                          std::uint32_t slot) {
  const std::array<float, 4> first = four_normals(stream.block(slot));
  const std::array<float, 4> second = four_normals(stream.block(slot, 1));
  return {first[0], first[1], first[2], first[3], second[0], second[1]};
}

static __global__ void __launch_bounds__(kBlockSize)
    breed_kernel(const SVPF_GRID_CONSTANT Brood brood, const InitialLaw initial_law,
                 const Trial* parents, Trial* paths) {
  const std::uint32_t i = blockIdx.x * kBlockSize + threadIdx.x;
  if (i < brood.children.size[blockIdx.y]) {
    paths[brood.children.begin[blockIdx.y] + i] = brood.child(initial_law, parents, blockIdx.y, i);
  }
}

/// Carries each path on in its thread's registers, until it leaves its band or has taken `ticks`.
template <class Path>
__global__ void __launch_bounds__(kBlockSize)
    climb_kernel(const Path model, const Origin* origins, Trial* paths, std::uint32_t count,
                 Stream stream, int ticks, const LegLog log) {
  const std::uint32_t slot = blockIdx.x * kBlockSize + threadIdx.x;
  if (slot >= count || !paths[slot].runs()) {
    return;
  }
  Trial& path = paths[slot];
  Values<float> p;
  SVPF_UNROLL
  for (int k = 0; k < int{Path::parameters.size()}; ++k) {
    p.value[k] = origins[path.origin].values[k];
    p.complement[k] = 1 - p.value[k];
  }
  typename Path::template State<float> s;
  SVPF_UNROLL
  for (int k = 0; k < Path::states; ++k) {
    s[k] = path.state[k];
  }
  const float lower = path.lower;
  const float upper = path.upper;
  const std::uint32_t first_step = stream.step;
  do {
    s = model.tick(s, p, tick_normals<Path>(stream, slot), 0);
  } while (++stream.step - first_step < ticks && s[Path::importance] >= lower &&
           s[Path::importance] < upper);
  SVPF_UNROLL
  for (int k = 0; k < Path::states; ++k) {
    path.state[k] = s[k];
  }
  if (path.traced()) {
    const std::uint32_t leg = atomicAdd(log.count, 1);
    log.legs[leg] = {path.leg, slot, first_step, s[Path::ticks_left]};
    path.leg = log.earlier + leg;
  }
}

/// One block goes through a replicate's paths in order, so the result repeats.
static __global__ void __launch_bounds__(kBlockSize)
    sift_kernel(const SVPF_GRID_CONSTANT Sieve sieve, const SVPF_GRID_CONSTANT Groups groups,
                const Trial* paths, Trial* kept, RoundReport* report) {
  using Scan = cub::BlockScan<std::uint64_t, kBlockSize>;
  using Reduce = cub::BlockReduce<SiftResult, kBlockSize>;
  __shared__ Scan::TempStorage scan;
  __shared__ Reduce::TempStorage reduce;
  const int r = blockIdx.y;
  const std::uint32_t room = sieve.room.size[r];
  SiftResult own{};
  std::uint64_t before = 0;
  for (std::uint32_t first = 0; first < groups.size[r]; first += kBlockSize) {
    const bool inside = first + threadIdx.x < groups.size[r];
    const Trial& path = paths[groups.begin[r] + first + (inside ? threadIdx.x : 0)];
    SiftResult verdict = inside ? sieve.judge(path) : SiftResult{};
    std::uint64_t rank = 0;
    std::uint64_t all = 0;
    Scan(scan).ExclusiveSum(std::uint64_t{verdict.kept}, rank, all);
    rank += before;
    before += all;
    for (std::uint32_t copy = 0; copy < verdict.kept && rank + copy < room; ++copy) {
      kept[sieve.room.begin[r] + rank + copy] = sieve.copy_of(path, copy);
    }
    verdict.tried = inside && rank < room ? 1 : 0;
    own = own + verdict;
    __syncthreads();
  }
  own = Reduce(reduce).Sum(own);
  if (threadIdx.x == 0) {
    report->results[r] = own;
  }
}

}  // namespace svpf::detail
