// The bank of small particle filters: one warp for each theta.
#pragma once

#include "kernels/cuda/launch.cuh"
#include "kernels/cuda/team.cuh"

namespace svpf::detail {

template <class M>
__global__ void __launch_bounds__(kLanes) bank_kernel(const M model, const Stretch stretch) {
  const double before = stretch.begin > 0 ? stretch.log_likelihoods[blockIdx.x] : 0;
  const double log_likelihood = SmallFilter<M, WarpTeam>(model, stretch, blockIdx.x).run(before);
  if (WarpTeam::leads()) {
    stretch.log_likelihoods[blockIdx.x] = log_likelihood;
  }
}

template <class M>
void launch_bank(const Launch& launch, const Stretch& stretch) {
  bank_kernel<<<stretch.filters, kLanes, 0, launch.stream>>>(device_model<M>(launch), stretch);
  SVPF_CUDA(cudaGetLastError());
}

}  // namespace svpf::detail
