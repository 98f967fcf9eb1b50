// How the host reaches a model's compiled kernels, without knowing the model's type.
#pragma once

#include "kernels/cloud/sweep.hpp"
#include "kernels/likelihood/stretch.hpp"

namespace svpf::detail {

enum class Isa { baseline, avx2, avx512 };

/// A model's SIMD code for one instruction set. `model` points to the model's struct.
struct CpuKernels {
  Layout (*sweep)(const void* model, const Sweep& sweep, const Control& control,
                  std::uint32_t begin, std::uint32_t end, Partial& partial);
  int filters_at_once;
  /// Takes that many filters, from `first` on, through a stretch. If it `smooths`, a grid fills in
  /// `shapes`, and a Gaussian filter leaves the law of each step for the host to go back over.
  void (*small_filters)(const void* model, const Stretch& stretch, int first, Shape* shapes,
                        bool smooths);
  /// `scaled_weight` of `count` particles, a whole number of tiles.
  void (*weights)(const float* log_weights, const Control& control, std::uint32_t count,
                  float* out);
};

struct CudaKernels;

template <class M, Isa isa>
const CpuKernels* cpu_kernels();
template <class M>
const CudaKernels* cuda_kernels();

}  // namespace svpf::detail
