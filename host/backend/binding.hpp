// A model with its type erased: all that the back ends and the filter loop know of it.
#pragma once

#include <memory>
#include <vector>

#include "host/reference/plain_model.hpp"
#include "svpf/detail/grid.hpp"
#include "svpf/detail/sweep.hpp"

namespace svpf::detail {

enum class Isa { baseline, avx2, avx512 };

/// A model's SIMD code for one instruction set. `model` points to the model's struct.
struct CpuKernels {
  Layout (*sweep)(const void* model, const Sweep& sweep, const Control& control,
                  std::uint32_t begin, std::uint32_t end, Partial& partial);
  void (*integrate)(const void* model, const Stretch& stretch, int filter);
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

struct Binding {
  const char* name;
  std::vector<Parameter> parameters;
  int states;
  bool scalar;
  bool gridded;
  bool guided;
  bool adapted;  ///< its guide and its look-ahead weight are exact
  bool volatility;
  Table table;

  std::unique_ptr<const PlainModel> plain;
  std::array<const CpuKernels*, 3> cpu;  ///< by `Isa`; null where the build has none
  const CudaKernels* cuda;               ///< null in a build without nvcc

  [[nodiscard]] int size() const { return static_cast<int>(parameters.size()); }
};

}  // namespace svpf::detail

namespace svpf {
using Model = std::shared_ptr<const detail::Binding>;
}
