// The quadrature filters and smoothers: one warp for each theta, with its grid in shared memory.
#pragma once

#include "kernels/cuda/launch.cuh"
#include "kernels/filters/smoother.hpp"

namespace svpf::detail {

/// See `Quadrature`.
struct WarpTeam {
  using Real = float;
  static constexpr int width = kLanes;

  static __device__ float index(int base) { return static_cast<float>(base + threadIdx.x); }
  static __device__ float load(const float* from) { return from[threadIdx.x]; }
  static __device__ void store(float* to, float value) { to[threadIdx.x] = value; }
  static __device__ void sync() { __syncwarp(); }
  static __device__ bool leads() { return threadIdx.x == 0; }
  static __device__ float min(float value) { return -max(-value); }
  static __device__ float max(float value) {
    return all_reduce(value, [](float a, float b) { return fmax(a, b); });
  }
  static __device__ float sum(float value) {
    return all_reduce(value, [](float a, float b) { return a + b; });
  }
  /// A thread has its own loop, so its own bound will do.
  static __device__ float lowest(float value) { return value; }
  static __device__ float highest(float value) { return value; }

 private:
  /// Unlike CUB's warp reduction, a butterfly leaves the result in every lane.
  template <class Combine>
  static __device__ float all_reduce(float value, Combine combine) {
    SVPF_UNROLL
    for (int distance = width / 2; distance > 0; distance /= 2) {
      value = combine(value, __shfl_xor_sync(0xFFFFFFFFU, value, distance));
    }
    return value;
  }
};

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
