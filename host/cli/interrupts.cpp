#include "host/cli/interrupts.hpp"

#include <atomic>
#include <csignal>

namespace svpf::detail {
namespace {

std::atomic<int> interrupt_flag = 0;

}  // namespace

bool interrupted() {
  return interrupt_flag != 0;
}

void throw_if_interrupted() {
  if (interrupted()) {
    throw Interruption();
  }
}

void catch_interrupts() {
  const auto note = [](int /*signal*/) { interrupt_flag = 1; };
  std::signal(SIGINT, note);
  std::signal(SIGTERM, note);
  if (std::signal(SIGHUP, note) == SIG_IGN) {  // as under nohup
    std::signal(SIGHUP, SIG_IGN);
  }
}

}  // namespace svpf::detail
