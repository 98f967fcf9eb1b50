#include "host/backend/backend.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <fstream>

#include "host/backend/placement.hpp"
#include "host/cpu/cpu_backend.hpp"
#include "host/reference/reference_backend.hpp"
#include "kernels/cuda_backend.hpp"
#include "svpf/errors.hpp"

namespace svpf::detail {
namespace {

double host_memory() {
  const double physical =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  double container = 0;
  std::ifstream("/sys/fs/cgroup/memory.max") >> container;
  return container > 0 ? std::min(container, physical) : physical;
}

}  // namespace

Cumulants Cumulants::from_powers(double origin, const std::array<double, 4>& m) {
  const double d = m[0];
  const double variance = std::max(m[1] - d * d, 0.0);
  const double third = m[2] - 3 * d * m[1] + 2 * d * d * d;
  const double fourth = m[3] - 4 * d * m[2] + 6 * d * d * m[1] - 3 * d * d * d * d;
  return {origin + d, variance, third, fourth - 3 * variance * variance};
}

double Backend::time(const std::function<void()>& work) {
  const auto began = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
}

void level_weights(Backend& backend, std::uint32_t particles) {
  backend.write(backend.columns() - 1, std::vector<double>(particles));
  backend.restore({.total = static_cast<double>(particles)});
}

void require_host_memory(std::uint32_t particles, std::size_t bytes_each) {
  const double needed = static_cast<double>(particles) * static_cast<double>(bytes_each);
  const double present = host_memory();
  if (needed > 0.9 * present) {
    throw InputError(fmt::format(
        "{} particles need {:.1f} GB, and this machine has {:.1f} GB; lower --particles", particles,
        needed * 1e-9, present * 1e-9));
  }
}

std::unique_ptr<Backend> make_backend(const Model& model, const Setup& setup, Hardware hardware) {
  const auto [kind, threads, device] = place(hardware).hardware;
  if (device) {
    return make_cuda_backend(model, setup, *device);
  }
  return kind == BackendKind::cpu ? make_cpu_backend(model, setup, threads)
                                  : make_reference_backend(model, setup);
}

}  // namespace svpf::detail
