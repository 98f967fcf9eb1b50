#pragma once

#include <chrono>
#include <cstdint>
#include "svpf/filter.hpp"

namespace svpf::detail {

std::string describe(const RefreshProgress& refresh);

/// A progress bar on standard error, if that is a terminal. It wipes itself at its end.
class Progress {
 public:
  /// A `total` of 0 shows nothing.
  explicit Progress(std::uint64_t total);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  void tick() { reach(done_ + 1, total_); }
  /// Another `total` begins another stage.
  void reach(std::uint64_t count, std::uint64_t total);
  /// Shows that in the bar's place, until the next tick.
  void show(const RefreshProgress& refresh);

 private:
  using Clock = std::chrono::steady_clock;

  std::uint64_t total_;
  std::uint64_t done_ = 0;
  Clock::time_point began_ = Clock::now();
  Clock::time_point shown_ = began_;
  Clock::time_point stage_began_ = began_;
};

}  // namespace svpf::detail
