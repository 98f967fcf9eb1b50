// The CUDA back end as the host code sees it. This header needs no nvcc.
#pragma once

#include <string>
#include <vector>

#include "host/backend/backend.hpp"

namespace svpf::detail {

struct Gpu {
  std::string name;
  int major;
  int minor;
  int multiprocessors;
  std::size_t memory;
  std::string address;  ///< on the PCI bus: the same in every process, unlike its number
};

struct GpuSurvey {
  std::vector<Gpu> gpus;
  std::string obstacle;  ///< why `cuda` cannot run and what to do; empty if it can

  [[nodiscard]] bool usable() const { return obstacle.empty(); }
};

GpuSurvey find_gpus();

/// Makes GPU `index` of the survey the calling thread's current device.
void use_gpu(int index);

/// Runs on the calling thread's current device.
std::unique_ptr<Backend> make_cuda_backend(const Model& model, const Setup& setup);

}  // namespace svpf::detail
