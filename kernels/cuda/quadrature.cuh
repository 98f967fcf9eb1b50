// The quadrature filters and smoothers: a block for each theta, with its grid in shared memory.
#pragma once

#include "kernels/cuda/launch.cuh"
#include "kernels/cuda/team.cuh"
#include "kernels/likelihood/smoother.hpp"
#include "kernels/likelihood/wide_grid.hpp"

namespace svpf::detail {

/// On an H100, eight were no quicker.
using GridWarps = WarpsTeam<4>;

/// The widest grid sets a launch's time, and a narrow one would leave most of a team idle. So each
/// theta keeps the warps that its first grid fills.
template <class M>
__global__ void __launch_bounds__(kLanes* GridWarps::kMostWarps)
    quadrature_kernel(const M model, const FilterWork work) {
  __shared__ Nodes nodes;
  const Theta<float>& theta = work.thetas[blockIdx.x];
  const int size = Quadrature<M, WarpTeam>(model, theta, nodes).nodes_at_start();
  const int warps = max(1, min((size + WarpTeam::width - 1) / WarpTeam::width, int(blockDim.y)));
  if (threadIdx.y >= warps) {
    return;
  }
  Quadrature<M, GridWarps> quadrature(model, theta, nodes, GridWarps(warps));
  const double before = GridWarps::leads() && work.begin > 0 ? work.log_likelihoods[blockIdx.x] : 0;
  const double log_likelihood = quadrature.run(work, work.laws.grids[blockIdx.x], before);
  if (GridWarps::leads()) {
    work.log_likelihoods[blockIdx.x] = log_likelihood;
  }
}

template <class M>
void launch_quadrature(const Launch& launch, const FilterWork& work) {
  const dim3 block(kLanes, GridWarps::kMostWarps);
  quadrature_kernel<<<work.filters, block, 0, launch.stream>>>(device_model<M>(launch), work);
  SVPF_CUDA(cudaGetLastError());
}

template <class M>
__global__ void __launch_bounds__(kLanes)
    smoother_kernel(const M model, const FilterWork work, const Segment segment) {
  __shared__ Nodes nodes;
  Smoother<M, WarpTeam>(model, work.thetas[blockIdx.x], nodes).run(work, segment, blockIdx.x);
}

template <class M>
void launch_smoother(const Launch& launch, const FilterWork& work, const Segment& segment) {
  smoother_kernel<<<work.filters, kLanes, 0, launch.stream>>>(device_model<M>(launch), work,
                                                              segment);
  SVPF_CUDA(cudaGetLastError());
}

template <class M>
__global__ void __launch_bounds__(kLanes* GridWarps::kMostWarps)
    wide_grid_kernel(const M model, const FilterWork work) {
  __shared__ WideNodes<M> nodes;
  const double before = GridWarps::leads() && work.begin > 0 ? work.log_likelihoods[blockIdx.x] : 0;
  const double log_likelihood =
      WideGrid<M, GridWarps>(model, work.thetas[blockIdx.x], nodes,
                             GridWarps(GridWarps::kMostWarps))
          .run(work, work.laws.grids + blockIdx.x * regimes_of<M>(), false, before);
  if (GridWarps::leads()) {
    work.log_likelihoods[blockIdx.x] = log_likelihood;
  }
}

template <class M>
void launch_wide_grid(const Launch& launch, const FilterWork& work) {
  const dim3 block(kLanes, GridWarps::kMostWarps);
  wide_grid_kernel<<<work.filters, block, 0, launch.stream>>>(device_model<M>(launch), work);
  SVPF_CUDA(cudaGetLastError());
}

}  // namespace svpf::detail
