// The Gaussian filters: one thread for each theta.
#pragma once

#include "kernels/cuda/launch.cuh"
#include "kernels/likelihood/gaussian.hpp"

namespace svpf::detail {

/// See `Gaussian`.
struct ThreadLane {
  using Real = float;
  int filter;

  template <class Read>
  __host__ __device__ float gather(const Read& read) const {
    return read(filter);
  }
  template <class Write>
  __host__ __device__ void scatter(float value, const Write& write) const {
    write(filter, value);
  }
};

template <class M>
__global__ void __launch_bounds__(kLanes)
    gaussian_kernel(const M model, const Stretch stretch, bool keeps) {
  const int filter = blockIdx.x * kLanes + threadIdx.x;
  if (filter < stretch.filters) {
    Gaussian<M, ThreadLane>(model, stretch, {filter}).run(keeps);
  }
}

/// There are only a few thousand threads, so blocks of one warp spread them over the device.
template <class M, bool keeps, class... Unused>
void launch_gaussian(const Launch& launch, const Stretch& stretch, const Unused&... /*segment*/) {
  gaussian_kernel<<<(stretch.filters + kLanes - 1) / kLanes, kLanes, 0, launch.stream>>>(
      device_model<M>(launch), stretch, keeps);
  SVPF_CUDA(cudaGetLastError());
}

}  // namespace svpf::detail
