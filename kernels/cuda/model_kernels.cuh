// A model's CUDA entry points. Included once for each model, by `svpf_add_model`.
#pragma once

#include "kernels/cuda/bank.cuh"
#include "kernels/cuda/gaussian.cuh"
#include "kernels/cuda/quadrature.cuh"
#include "kernels/cuda/sweep.cuh"
#include "kernels/cuda/window.cuh"

namespace svpf::detail {

template <class M>
const CudaKernels* cuda_kernels() {
  static constexpr CudaKernels kernels = [] {
    if constexpr (kSmallFilter<M> == kGrid) {
      return CudaKernels{launch_sweep<M>, launch_window<M>, launch_quadrature<M>,
                         launch_smoother<M>};
    } else if constexpr (kSmallFilter<M> == kGaussian) {
      return CudaKernels{launch_sweep<M>, launch_window<M>, launch_gaussian<M, false>,
                         launch_gaussian<M, true>};
    } else {
      return CudaKernels{launch_sweep<M>, launch_window<M>, launch_bank<M>, nullptr};
    }
  }();
  return &kernels;
}

}  // namespace svpf::detail
