// Takes the place of the CUDA back end in a build without nvcc.
#include "kernels/cuda_backend.hpp"
#include "svpf/errors.hpp"

namespace svpf::detail {

GpuSurvey find_gpus() {
  return {{}, "this svpf was built without CUDA; put CUDA 13's nvcc on PATH and build again"};
}

void use_gpu(int /*index*/) {
  throw DeviceError(find_gpus().obstacle);
}

std::unique_ptr<Backend> make_cuda_backend(const Model& /*model*/, const Setup& /*setup*/) {
  throw DeviceError(find_gpus().obstacle);
}

}  // namespace svpf::detail
