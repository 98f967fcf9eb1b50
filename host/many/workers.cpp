#include "host/many/workers.hpp"

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "host/backends/cpu/processor.hpp"
#include "host/backends/cuda/cuda.hpp"

namespace svpf::detail {
namespace {

/// Each has a stream of its own, so one's work on the host hides behind another's kernels.
constexpr int kThreadsToAGpu = 4;

std::vector<Hardware> places_for(std::size_t count, const Hardware& asked, const Hardware& found) {
  const int cores = thread_count(asked.threads);
  std::vector<Hardware> places;
  if (found.backend != BackendKind::cuda) {
    const int workers = static_cast<int>(std::clamp<std::size_t>(count, 1, cores));
    return std::vector<Hardware>(workers, {found.backend, cores / workers});
  }
  std::vector<int> devices{found.device.value_or(0)};
  const std::vector<Gpu> gpus = find_gpus().gpus;
  for (int k = 0; k < std::ssize(gpus) && !asked.device; ++k) {
    if (k != devices[0] && gpus[k].obstacle.empty()) {
      devices.push_back(k);
    }
  }
  const int most = kThreadsToAGpu * static_cast<int>(devices.size());
  const std::size_t workers = asked.threads > 0 ? asked.threads : std::clamp(cores, most / 2, most);
  for (std::size_t k = 0; k < std::min(workers, count); ++k) {
    places.push_back({BackendKind::cuda, 1, devices[k % devices.size()]});
  }
  return places;
}

}  // namespace

std::vector<Message> on_workers(std::size_t count, Hardware hardware,
                                const std::function<void(std::size_t, const Worker&)>& work,
                                const std::function<void()>& poll) {
  const Placement placement = place(hardware);
  const std::vector<Hardware> places = places_for(count, hardware, placement.hardware);
  std::atomic<std::size_t> next = places.size();
  std::atomic<bool> stopping = false;
  std::mutex mutex;
  std::condition_variable ended;
  std::size_t running = places.size();
  std::exception_ptr failure;
  const auto guarded = [&](const auto& action) {
    try {
      action();
    } catch (...) {
      const std::scoped_lock lock(mutex);
      failure = failure ? failure : std::current_exception();
      stopping = true;
    }
  };
  const auto serve = [&](std::size_t first) {
    guarded([&] {
      settle_on(places[first]);
      const Worker worker{places[first], [&] { return stopping.load(); }};
      for (std::size_t k = first; k < count && !stopping; k = next++) {
        work(k, worker);
      }
    });
    const std::scoped_lock lock(mutex);
    --running;
    ended.notify_one();
  };
  {
    std::vector<std::jthread> threads;
    for (std::size_t k = 0; k < places.size(); ++k) {
      threads.emplace_back(serve, k);
    }
    for (bool done = false; !done;) {
      if (poll && !stopping) {
        guarded(poll);
      }
      std::unique_lock lock(mutex);
      done = ended.wait_for(lock, std::chrono::milliseconds(50), [&] { return running == 0; });
    }
  }
  if (failure) {
    std::rethrow_exception(failure);
  }
  return placement.warnings;
}

}  // namespace svpf::detail
