// The CUDA back end as the host code sees it. This header needs no nvcc.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "host/backends/cloud.hpp"
#include "host/backends/futures.hpp"
#include "host/backends/likelihoods.hpp"

namespace svpf::detail {

class PathPool;
struct PoolPlan;

struct Gpu {
  std::string name;
  int major;
  int minor;
  int multiprocessors;
  std::size_t memory;
  std::string address;   ///< on the PCI bus: the same in every process, unlike its number
  std::string obstacle;  ///< why this build cannot run on it, and what to do; empty if it can
};

struct GpuSurvey {
  std::vector<Gpu> gpus;
  int current = 0;       ///< the calling thread's device
  bool driver = false;   ///< whether the machine has an NVIDIA driver, of any age
  std::string obstacle;  ///< why no GPU can be listed, and what to do; empty if some are
};

/// Makes no context, so it takes no memory on any GPU.
GpuSurvey find_gpus();

/// Loads a kernel on a GPU of the survey, which makes a context there. Returns why that failed and
/// what to do, or nothing.
std::string try_gpu(int index);

/// Makes a GPU the calling thread's own. Going back to a device makes a context on it, so a thread
/// that serves one GPU should call this first.
void use_gpu(int index);

/// Calls `work`, whose filters on this thread then pass their memory on from one to the next.
/// Freeing it would stall the other threads' streams.
void with_recycled_memory(const std::function<void()>& work);

std::unique_ptr<Cloud> make_cuda_cloud(const Model& model, const Setup& setup, int device);
std::unique_ptr<Likelihoods> make_cuda_likelihoods(const Model& model, int device);
/// The pool refers to `plan`.
std::unique_ptr<PathPool> make_cuda_paths(const PoolPlan& plan, int device);
std::unique_ptr<Futures> make_cuda_futures(const Model& model, int device, int threads);

}  // namespace svpf::detail
