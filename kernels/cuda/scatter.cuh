// The end of a refresh: draws the cloud from the filters' laws, one block for each.
#pragma once

#include <cub/block/block_scan.cuh>

#include "kernels/cloud/sweep.hpp"
#include "kernels/likelihood/filter_work.hpp"
#include "kernels/stages/resample.hpp"

namespace svpf::detail {

static __global__ void __launch_bounds__(kNodes)
    scatter_grids(const Scatter request, const Columns cloud, float* log_weights) {
  using Scan = cub::BlockScan<std::uint32_t, kNodes>;
  __shared__ Scan::TempStorage storage;
  __shared__ std::uint32_t cumulative[kMaxRegimes * kNodes];

  const int k = blockIdx.x;
  const int regimes = request.laws.regimes;
  const Grid* const grids = request.laws.grids + k * regimes;
  std::uint32_t total = 0;
  for (int regime = 0; regime < regimes; ++regime) {
    // Masses in fixed point, because a float scan need not be monotone.
    const auto mass =
        static_cast<std::uint32_t>(exp(grids[regime].log_mass[threadIdx.x]) * 0x1p31F);
    std::uint32_t within = 0;
    std::uint32_t all = 0;
    Scan(storage).InclusiveSum(mass, within, all);
    cumulative[regime * kNodes + threadIdx.x] = total + within;
    total += all;
    __syncthreads();
  }

  const std::uint32_t begin = request.starts[k];
  const std::uint32_t count = request.starts[k + 1] - begin;
  const float offset = request.offset(k);
  for (std::uint32_t child = threadIdx.x; child < count; child += kNodes) {
    const auto position = static_cast<std::uint32_t>((child + offset) / count * total);
    const auto node = first_above(cumulative, regimes * kNodes, min(position, total - 1));
    cloud[0][begin + child] = request.laws.warp.state(grids->first + node % kNodes * grids->step);
    if (regimes > 1) {
      cloud[1][begin + child] = static_cast<float>(node / kNodes);
    }
    for (int j = 0; j < request.parameters; ++j) {
      cloud[request.states + j][begin + child] = request.thetas[k][j];
    }
    log_weights[begin + child] = 0;
  }
}

static __global__ void __launch_bounds__(kNodes)
    scatter_draws(const Scatter request, const Columns cloud, float* log_weights) {
  const int k = blockIdx.x;
  for (std::uint32_t i = request.starts[k] + threadIdx.x; i < request.starts[k + 1]; i += kNodes) {
    request.draw_state(k, i, cloud);
    for (int j = 0; j < request.parameters; ++j) {
      cloud[request.states + j][i] = request.thetas[k][j];
    }
    log_weights[i] = 0;
  }
}

}  // namespace svpf::detail
