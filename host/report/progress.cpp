#include "host/report/progress.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>

namespace svpf::detail {

Progress::Progress(std::uint64_t total) : total_(isatty(STDERR_FILENO) != 0 ? total : 0) {}

Progress::~Progress() {
  if (shown_ != began_) {
    std::fputs("\r\033[K", stderr);
  }
}

std::string describe(const RefreshProgress& refresh) {
  return fmt::format("refreshing at {}: pass {}, {:.0f}%", refresh.time, refresh.pass,
                     100 * refresh.share);
}

void Progress::show(const RefreshProgress& refresh) {
  if (total_ > 0 && Clock::now() - shown_ >= std::chrono::milliseconds(100)) {
    shown_ = Clock::now();
    std::fputs(fmt::format("\r{} of {}, {}\033[K", done_, total_, describe(refresh)).c_str(),
               stderr);
  }
}

void Progress::reach(std::uint64_t count, std::uint64_t total) {
  constexpr std::uint64_t kWidth = 30;
  done_ = count;
  if (total_ > 0 && total != total_) {
    total_ = total;
    stage_began_ = Clock::now();
  }
  if (total_ == 0 || done_ == 0 || Clock::now() - shown_ < std::chrono::milliseconds(100)) {
    return;
  }
  shown_ = Clock::now();
  const std::uint64_t done = std::min(done_, total_);
  const double spent = std::chrono::duration<double>(shown_ - stage_began_).count();
  const std::string bar =
      fmt::format("\r[{:<{}}] {:3}%  {} of {}, {:.0f} s left\033[K",
                  std::string(kWidth * done / total_, '#'), kWidth, 100 * done / total_, done,
                  total_, spent * static_cast<double>(total_ - done) / static_cast<double>(done));
  std::fputs(bar.c_str(), stderr);
}

}  // namespace svpf::detail
