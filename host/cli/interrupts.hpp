// Ctrl-C, SIGTERM and SIGHUP, for a run that has something to save first.
#pragma once

#include <exception>

namespace svpf::detail {

inline constexpr int kInterruptedStatus = 130;

struct Interruption : std::exception {};

/// From now on those signals are only noted.
void catch_interrupts();
bool interrupted();
void throw_if_interrupted();

}  // namespace svpf::detail
