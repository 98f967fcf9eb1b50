// Where a job's time goes: named phases for NVIDIA's profilers, and a sheet for the benchmarks.
#pragma once

#include <chrono>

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

/// Adds its lifetime to an entry of the open sheet, if there is one.
class Booking {
 public:
  explicit Booking(double TimeSheet::*entry) : entry_(entry) {}
  Booking(const Booking&) = delete;
  Booking& operator=(const Booking&) = delete;
  ~Booking() {
    if (TimeSheet* const sheet = TimeSheet::open()) {
      sheet->*entry_ += std::chrono::duration<double>(Clock::now() - began_).count();
    }
  }

 private:
  using Clock = std::chrono::steady_clock;

  double TimeSheet::*entry_;
  Clock::time_point began_ = Clock::now();
};

}  // namespace svpf::detail
