// The quadrature filters and smoothers: one warp for each theta, with its grid in shared memory.
#pragma once

#include "kernels/cuda/launch.cuh"
#include "kernels/cuda/team.cuh"
#include "kernels/filters/smoother.hpp"

namespace svpf::detail {

template <class M>
__global__ void __launch_bounds__(kLanes) quadrature_kernel(const M model, const Stretch stretch) {
  __shared__ Nodes nodes;
  Quadrature<M, WarpTeam> quadrature(model, stretch.thetas[blockIdx.x], nodes);
  const double before = stretch.begin > 0 ? stretch.log_likelihoods[blockIdx.x] : 0;
  const double log_likelihood = quadrature.run(stretch, stretch.laws.grids[blockIdx.x], before);
  WarpTeam::sync();
  if (WarpTeam::leads()) {
    stretch.log_likelihoods[blockIdx.x] = log_likelihood;
  }
}

template <class M>
void launch_quadrature(const Launch& launch, const Stretch& stretch) {
  if constexpr (Gridded<M>) {
    quadrature_kernel<<<stretch.filters, kLanes, 0, launch.stream>>>(device_model<M>(launch),
                                                                     stretch);
    SVPF_CUDA(cudaGetLastError());
  }
}

template <class M>
__global__ void __launch_bounds__(kLanes)
    smoother_kernel(const M model, const Stretch stretch, Shape* shapes) {
  __shared__ Nodes nodes;
  const std::size_t first = stretch.first_step_of(blockIdx.x);
  Smoother<M, WarpTeam>(model, stretch.thetas[blockIdx.x], nodes)
      .run(stretch, stretch.laws.grids + first, shapes + first);
}

template <class M>
void launch_smoother(const Launch& launch, const Stretch& stretch, Shape* shapes) {
  if constexpr (Gridded<M>) {
    smoother_kernel<<<stretch.filters, kLanes, 0, launch.stream>>>(device_model<M>(launch), stretch,
                                                                   shapes);
    SVPF_CUDA(cudaGetLastError());
  }
}

}  // namespace svpf::detail
