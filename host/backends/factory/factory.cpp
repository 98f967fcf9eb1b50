#include "host/backends/factory/factory.hpp"

#include "host/backends/cpu/cpu.hpp"
#include "host/backends/cpu/processor.hpp"
#include "host/backends/cuda/cuda.hpp"
#include "host/backends/reference/reference.hpp"

namespace svpf::detail {

std::unique_ptr<Cloud> make_cloud(const Model& model, const Setup& setup, Hardware hardware) {
  const auto [kind, threads, device] = place(hardware).hardware;
  if (kind != BackendKind::reference) {
    model->require(setup.learns ? kLearning : kFixed);
  }
  if (device) {
    return make_cuda_cloud(model, setup, *device);
  }
  return kind == BackendKind::cpu ? make_cpu_cloud(model, setup, threads)
                                  : make_reference_cloud(model, setup);
}

std::unique_ptr<Likelihoods> make_likelihoods(const Model& model, Hardware hardware) {
  const auto [kind, threads, device] = place(hardware).hardware;
  if (kind != BackendKind::reference) {
    model->require(kSmallFilters);
  }
  if (device) {
    return make_cuda_likelihoods(model, *device);
  }
  return kind == BackendKind::cpu ? make_cpu_likelihoods(model, threads)
                                  : make_reference_likelihoods(model);
}

std::unique_ptr<Futures> make_futures(const Model& model, Hardware hardware) {
  const auto [kind, threads, device] = place(hardware).hardware;
  if (kind != BackendKind::reference) {
    model->require(kFutures);
  }
  if (device) {
    return make_cuda_futures(model, *device, threads);
  }
  return kind == BackendKind::cpu ? make_cpu_futures(model, threads)
                                  : make_reference_futures(model);
}

std::string describe_device(const Binding& model, const Placement& placement) {
  const auto [kind, threads, device] = placement.hardware;
  if (device) {
    return find_gpus().gpus.at(*device).name;
  }
  return kind == BackendKind::cpu ? describe_cpu(model, thread_count(threads))
                                  : "scalar double, 1 thread";
}

}  // namespace svpf::detail
