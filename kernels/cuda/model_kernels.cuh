// A model's CUDA entry points. Included once for each model, by `svpf_add_model`.
#pragma once

#include "kernels/cuda/quadrature.cuh"
#include "kernels/cuda/sweep.cuh"

namespace svpf::detail {

template <class M>
const CudaKernels* cuda_kernels() {
  static constexpr CudaKernels kernels{launch_sweep<M>, launch_quadrature<M>, launch_smoother<M>};
  return &kernels;
}

}  // namespace svpf::detail
