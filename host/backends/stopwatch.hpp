#pragma once

#include <chrono>
#include <functional>

namespace svpf::detail {

/// Times the work of a cloud or of a source of likelihoods, for the benchmarks.
class Stopwatch {
 public:
  Stopwatch() = default;
  Stopwatch(const Stopwatch&) = delete;
  Stopwatch& operator=(const Stopwatch&) = delete;
  virtual ~Stopwatch() = default;

  /// The seconds that what `work` queues takes: on a GPU, between two CUDA events.
  virtual double time(const std::function<void()>& work) {
    const auto began = std::chrono::steady_clock::now();
    work();
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
  }
};

}  // namespace svpf::detail
