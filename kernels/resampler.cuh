#pragma once

#include "host/backend/backend.hpp"
#include "kernels/runtime.cuh"
#include "svpf/detail/resampling.hpp"

namespace svpf::detail {

/// Chooses ancestors with Thrust. `select` neither waits nor allocates.
class CudaResampler {
 public:
  CudaResampler(const Setup& setup, cudaStream_t stream);

  /// All three pointers are to device memory.
  void select(const float* log_weights, const Control* control, const Step& step,
              std::uint32_t* ancestors);

  /// Lends Thrust the same device memory for every scan.
  struct Scratch {
    using value_type = char;
    DeviceArray<char> memory;

    char* allocate(std::ptrdiff_t bytes) { return memory.reserve(bytes); }
    void deallocate(char* /*pointer*/, std::size_t /*bytes*/) {}
  };

 private:
  void queue(const float* log_weights, const Control* control, const Step& step,
             std::uint32_t* ancestors);

  const Setup& setup_;
  cudaStream_t stream_;
  DeviceArray<std::uint64_t> cumulative_;
  DeviceArray<std::uint32_t> copies_;
  DeviceArray<Spacing> spacing_;
  Scratch scratch_;
};

}  // namespace svpf::detail
