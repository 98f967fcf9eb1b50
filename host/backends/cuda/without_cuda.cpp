// Takes the place of the CUDA back end in a build without nvcc.
#include <dlfcn.h>

#include "host/backends/cuda/cuda.hpp"
#include "host/backends/path_pool.hpp"
#include "host/backends/profile.hpp"
#include "svpf/errors.hpp"

namespace svpf::detail {
namespace {

constexpr const char* kObstacle =
    "this svpf was built without CUDA; put the nvcc of CUDA 12.4 or later on PATH and build again";

bool has_driver() {
  void* const driver = dlopen("libcuda.so.1", RTLD_LAZY | RTLD_LOCAL);
  if (driver != nullptr) {
    dlclose(driver);
  }
  return driver != nullptr;
}

}  // namespace

void Phase::enter(const char* /*name*/) {}
void Phase::leave() {}

GpuSurvey find_gpus() {
  return {.driver = has_driver(), .obstacle = kObstacle};
}

std::string try_gpu(int /*index*/) {
  return kObstacle;
}

void use_gpu(int /*index*/) {
  throw DeviceError(kObstacle);
}

void with_recycled_memory(const std::function<void()>& work) {
  work();
}

std::unique_ptr<Cloud> make_cuda_cloud(const Model& /*model*/, const Setup& /*setup*/,
                                       int /*device*/) {
  throw DeviceError(kObstacle);
}

std::unique_ptr<Likelihoods> make_cuda_likelihoods(const Model& /*model*/, int /*device*/) {
  throw DeviceError(kObstacle);
}

std::unique_ptr<Futures> make_cuda_futures(const Model& /*model*/, int /*device*/,
                                           int /*threads*/) {
  throw DeviceError(kObstacle);
}

std::unique_ptr<PathPool> make_cuda_paths(const PoolPlan& /*plan*/, int /*device*/) {
  throw DeviceError(kObstacle);
}

}  // namespace svpf::detail
