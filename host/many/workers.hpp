// Series side by side: one to a core, or several to each GPU.
#pragma once

#include <functional>

#include "host/backends/factory/placement.hpp"

namespace svpf::detail {

/// Thrown by work that was told to stop.
struct Cancelled : std::exception {};

struct Worker {
  Hardware hardware;
  std::function<bool()> stop;  ///< for the work to ask often

  void poll() const {
    if (stop()) {
      throw Cancelled();
    }
  }
};

/// Calls `work(k, worker)` for each k below `count`, in order of their starts, on threads of its
/// own. The caller's thread calls `poll` meanwhile. If either throws, the others are stopped, and
/// the first exception is thrown. Returns the warnings about the hardware.
std::vector<Message> on_workers(std::size_t count, Hardware hardware,
                                const std::function<void(std::size_t, const Worker&)>& work,
                                const std::function<void()>& poll);

}  // namespace svpf::detail
