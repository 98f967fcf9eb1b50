#include "host/backends/cloud.hpp"

#include <unistd.h>

#include <fstream>

#include "host/text/message.hpp"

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

std::vector<double> Cloud::sample(std::size_t count) {
  const std::vector<std::uint32_t> picked = systematic(normalised(read(columns() - 1)), count, 0.5);
  std::vector<double> draws;
  for (int k = 0; k < columns() - 1; ++k) {
    const std::vector<double> column = read(k);
    for (const std::uint32_t i : picked) {
      draws.push_back(column[i]);
    }
  }
  return draws;
}

void level_weights(CloudMemory& cloud, std::uint32_t particles) {
  cloud.write(cloud.columns() - 1, std::vector<double>(particles));
  cloud.restore({.total = static_cast<double>(particles)});
}

void require_host_memory(std::uint32_t particles, std::size_t bytes_each) {
  const double needed = static_cast<double>(particles) * static_cast<double>(bytes_each);
  const double present = host_memory();
  if (needed > 0.9 * present) {
    throw InputError(
        message("{} particles need {:.1f} GB, and this machine has {:.1f} GB; lower <particles>",
                particles, needed * 1e-9, present * 1e-9));
  }
}

}  // namespace svpf::detail
