// A model's CUDA entry points. Included once for each model, by `svpf_add_model`.
#pragma once

#include "kernels/cuda/bank.cuh"
#include "kernels/cuda/gaussian.cuh"
#include "kernels/cuda/paths.cuh"
#include "kernels/cuda/quadrature.cuh"
#include "kernels/cuda/sweep.cuh"
#include "kernels/cuda/window.cuh"
#include "kernels/model/signatures.hpp"

namespace svpf::detail {

template <class M>
constexpr CudaKernels cuda_entry_points() {
  CudaKernels all{.sweep = launch_sweep<M>};
  if constexpr (Windowed<M> && (compiles<M>(kLearning) || compiles<M>(kFixed))) {
    all.window = launch_window<M>;
  }
  if constexpr (!compiles<M>(kSmallFilters)) {
    all.integrate = nullptr;
  } else if constexpr (kSmallFilter<M> == kWideGrid) {
    all.integrate = launch_wide_grid<M>;
  } else if constexpr (kSmallFilter<M> == kGrid) {
    all.integrate = launch_quadrature<M>;
    all.smooth = launch_smoother<M>;
  } else if constexpr (kSmallFilter<M> == kGaussian) {
    all.integrate = launch_gaussian<M, false>;
    all.smooth = launch_gaussian<M, true>;
  } else {
    all.integrate = launch_bank<M>;
  }
  if constexpr (Walks<M> && compiles<M>(kFutures)) {
    all.walk = launch_walk<M>;
  }
  if constexpr (Splittable<M> && compiles<M>(kSplitting)) {
    all.climb = launch_climb<M>;
  }
  return all;
}

template <class M>
const CudaKernels* cuda_kernels() {
  if constexpr (Sound<M>) {
    static constexpr CudaKernels kernels = cuda_entry_points<M>();
    return &kernels;
  } else {
    return nullptr;
  }
}

}  // namespace svpf::detail
