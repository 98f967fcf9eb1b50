// A model's CUDA entry points. Included once for each model, by `svpf_add_model`.
#pragma once

#include "kernels/cuda/bank.cuh"
#include "kernels/cuda/gaussian.cuh"
#include "kernels/cuda/quadrature.cuh"
#include "kernels/cuda/sweep.cuh"

namespace svpf::detail {

template <class M>
const CudaKernels* cuda_kernels() {
  if constexpr (NearlyNormal<M>) {
    static constexpr CudaKernels kernels{
        launch_sweep<M>,
        [](const Launch& launch, const Stretch& stretch) {
          launch_gaussian<M>(launch, stretch, false);
        },
        [](const Launch& launch, const Stretch& stretch, const Segment& /*segment*/) {
          launch_gaussian<M>(launch, stretch, true);
        }};
    return &kernels;
  } else if constexpr (Banked<M>) {
    static constexpr CudaKernels kernels{launch_sweep<M>, launch_bank<M>, nullptr};
    return &kernels;
  } else {
    static constexpr CudaKernels kernels{launch_sweep<M>, launch_quadrature<M>, launch_smoother<M>};
    return &kernels;
  }
}

}  // namespace svpf::detail
