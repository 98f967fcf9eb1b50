// How the host reaches a model's compiled kernels, without knowing the model's type.
#pragma once

#include "kernels/cloud/sweep.hpp"
#include "kernels/filters/stretch.hpp"

namespace svpf::detail {

enum class Isa { baseline, avx2, avx512 };

/// A model's SIMD code for one instruction set. `model` points to the model's struct.
struct CpuKernels {
  Layout (*sweep)(const void* model, const Sweep& sweep, const Control& control,
                  std::uint32_t begin, std::uint32_t end, Partial& partial);
  /// How many filters, from `filter` on, these two take in one call.
  int filters_at_once;
  void (*integrate)(const void* model, const Stretch& stretch, int filter);
  /// A Gaussian filter leaves the law of each step, for the host to go back over.
  void (*smooth)(const void* model, const Stretch& stretch, int filter, Shape* shapes);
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
