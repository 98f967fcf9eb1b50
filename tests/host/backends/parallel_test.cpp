#include "host/backends/cpu/parallel.hpp"

#include <gtest/gtest.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <latch>
#include <thread>
#include <vector>

namespace svpf::test {
namespace {

using detail::parallel_for;

bool visits_each_once(int threads, std::size_t count) {
  std::vector<int> visits(count);
  parallel_for(threads, count, [&](std::size_t i) { ++visits[i]; });
  return std::ranges::all_of(visits, [](int times) { return times == 1; });
}

/// Returns only if three threads are at work at the same time.
void meet() {
  std::latch all(3);
  parallel_for(3, 3, [&](std::size_t /*i*/) { all.arrive_and_wait(); });
}

TEST(Threads, DoEachPieceOnceWhateverTheirNumberAndTheirCallers) {
  const auto call = [] {
    for (int round = 0; round < 2000; ++round) {
      ASSERT_TRUE(visits_each_once(1 + round % 7, round % 61)) << round;
    }
  };
  const std::jthread other(call);
  call();
}

TEST(Threads, WakeFromSleepAndStartAgainInAForkedChild) {
  meet();
  std::this_thread::sleep_for(std::chrono::milliseconds(5));
  meet();
  const pid_t child = fork();
  if (child == 0) {
    alarm(60);
    meet();
    _exit(0);
  }
  int status = -1;
  waitpid(child, &status, 0);
  EXPECT_EQ(status, 0);
}

}  // namespace
}  // namespace svpf::test
