// Where a job's time goes: named phases for NVIDIA's profilers, and a sheet for the benchmarks.
#pragma once

#include <chrono>
#include <functional>

namespace svpf::detail {

/// An NVTX range, in a build with CUDA and the NVTX headers.
class Phase {
 public:
  explicit Phase(const char* name) { enter(name); }
  Phase(const Phase&) = delete;
  Phase& operator=(const Phase&) = delete;
  ~Phase() { leave(); }

 private:
  static void enter(const char* name);
  static void leave();
};

/// While it lives, the back ends book to it the seconds of the work that this thread gives them.
class TimeSheet {
 public:
  /// A GPU's time from the first work after one wait to the last before the next. On `cpu`, the
  /// time of the threads' work.
  double kernels = 0;
  double waits = 0;  ///< in which the host could do nothing else

  TimeSheet() { open() = this; }
  TimeSheet(const TimeSheet&) = delete;
  TimeSheet& operator=(const TimeSheet&) = delete;
  ~TimeSheet() { open() = nullptr; }

  static TimeSheet*& open() {
    thread_local TimeSheet* sheet = nullptr;
    return sheet;
  }
};

/// Adds the seconds of its life, times `sign`, to a total or to an entry of any open sheet.
class Timed {
 public:
  Timed(double& seconds, double sign) : seconds_(&seconds), sign_(sign) {}
  explicit Timed(double TimeSheet::*entry)
      : seconds_(TimeSheet::open() != nullptr ? &(TimeSheet::open()->*entry) : nullptr) {}
  Timed(const Timed&) = delete;
  ~Timed() {
    if (seconds_ != nullptr) {
      *seconds_ += sign_ * std::chrono::duration<double>(Clock::now() - began_).count();
    }
  }

 private:
  using Clock = std::chrono::steady_clock;
  double* seconds_;
  double sign_ = 1;
  Clock::time_point began_ = Clock::now();
};

/// Times the work of a cloud or of a source of likelihoods, for the benchmarks.
class Stopwatch {
 public:
  Stopwatch() = default;
  Stopwatch(const Stopwatch&) = delete;
  Stopwatch& operator=(const Stopwatch&) = delete;
  virtual ~Stopwatch() = default;

  /// The seconds that what `work` queues takes: on a GPU, between two CUDA events.
  virtual double time(const std::function<void()>& work) {
    double seconds = 0;
    (Timed(seconds, 1), work());
    return seconds;
  }
};

}  // namespace svpf::detail
