#include <string>

#include "kernels/cuda_backend.hpp"
#include "kernels/runtime.cuh"

namespace svpf::detail {
namespace {

/// Never launched: whether the driver can load it tells whether the build suits the GPU.
__global__ void probe_kernel() {}

std::string explain(cudaError_t status) {
  switch (status) {
    case cudaSuccess:
      return "";
    case cudaErrorNoDevice:
      return "no NVIDIA GPU was found; check nvidia-smi and CUDA_VISIBLE_DEVICES";
    case cudaErrorInsufficientDriver:
    case cudaErrorStubLibrary:
    case cudaErrorUnsupportedPtxVersion:
      return "no NVIDIA driver for CUDA 13 was found; install driver 580 or later";
    case cudaErrorNoKernelImageForDevice:
    case cudaErrorInvalidDeviceFunction:
      return "the GPU is older than this build; use one of compute capability 7.5 or later";
    default:
      return std::string("the GPU cannot be used (") + cudaGetErrorString(status) +
             "); check nvidia-smi";
  }
}

}  // namespace

GpuSurvey find_gpus() {
  GpuSurvey survey;
  int count = 0;
  cudaError_t status = cudaGetDeviceCount(&count);
  for (int device = 0; device < count && status == cudaSuccess; ++device) {
    cudaDeviceProp p{};
    status = cudaGetDeviceProperties(&p, device);
    const std::string address = std::to_string(p.pciDomainID) + "-" + std::to_string(p.pciBusID) +
                                "-" + std::to_string(p.pciDeviceID);
    survey.gpus.push_back(
        {p.name, p.major, p.minor, p.multiProcessorCount, p.totalGlobalMem, address});
  }
  if (status == cudaSuccess) {
    cudaFuncAttributes attributes{};
    status = cudaFuncGetAttributes(&attributes, probe_kernel);
  }
  cudaGetLastError();
  survey.obstacle = explain(status);
  return survey;
}

void use_gpu(int index) {
  SVPF_CUDA(cudaSetDevice(index));
}

}  // namespace svpf::detail
