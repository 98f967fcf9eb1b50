// The quadrature filters and smoothers: a block for each theta, with its grid in shared memory.
#pragma once

#include "kernels/cuda/launch.cuh"
#include "kernels/cuda/team.cuh"
#include "kernels/likelihood/smoother.hpp"

namespace svpf::detail {

/// The widest grid sets a launch's time, and a narrow one would leave most of a team idle. So each
/// theta keeps the warps that its first grid fills.
template <class M>
__global__ void __launch_bounds__(kLanes* WarpsTeam::kMostWarps)
    quadrature_kernel(const M model, const Stretch stretch) {
  __shared__ Nodes nodes;
  const Theta<float>& theta = stretch.thetas[blockIdx.x];
  const int size = Quadrature<M, WarpTeam>(model, theta, nodes).nodes_at_start();
  const int warps = max(1, min((size + WarpTeam::width - 1) / WarpTeam::width, int(blockDim.y)));
  if (threadIdx.y >= warps) {
    return;
  }
  Quadrature<M, WarpsTeam> quadrature(model, theta, nodes, WarpsTeam(warps));
  const double before =
      WarpsTeam::leads() && stretch.begin > 0 ? stretch.log_likelihoods[blockIdx.x] : 0;
  const double log_likelihood = quadrature.run(stretch, stretch.laws.grids[blockIdx.x], before);
  if (WarpsTeam::leads()) {
    stretch.log_likelihoods[blockIdx.x] = log_likelihood;
  }
}

template <class M>
void launch_quadrature(const Launch& launch, const Stretch& stretch) {
  const dim3 block(kLanes, WarpsTeam::kMostWarps);
  quadrature_kernel<<<stretch.filters, block, 0, launch.stream>>>(device_model<M>(launch), stretch);
  SVPF_CUDA(cudaGetLastError());
}

template <class M>
__global__ void __launch_bounds__(kLanes)
    smoother_kernel(const M model, const Stretch stretch, const Segment segment) {
  __shared__ Nodes nodes;
  Smoother<M, WarpTeam>(model, stretch.thetas[blockIdx.x], nodes).run(stretch, segment, blockIdx.x);
}

template <class M>
void launch_smoother(const Launch& launch, const Stretch& stretch, const Segment& segment) {
  smoother_kernel<<<stretch.filters, kLanes, 0, launch.stream>>>(device_model<M>(launch), stretch,
                                                                 segment);
  SVPF_CUDA(cudaGetLastError());
}

}  // namespace svpf::detail
