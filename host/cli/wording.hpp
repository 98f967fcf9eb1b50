// The library's messages, with each option as its flag.
#pragma once

#include "host/io/input/doubts.hpp"
#include "host/text/message.hpp"

namespace svpf::detail {

std::string as_flag(const Message::Part& option);

/// Prints to standard error.
void warn(const std::vector<Message>& warnings);

/// Does the work. If that fails, the warnings are printed first, since they may name the cause.
auto warning_on_failure(const std::vector<Message>& warnings, const auto& work) {
  try {
    return work();
  } catch (const std::exception&) {
    warn(warnings);
    throw;
  }
}

/// Puts `earlier` before a result's advice, and words its `warnings` with flags.
void reword(auto& result, const std::vector<Message>& earlier) {
  std::erase_if(result.advice, [&](const Message& later) { return explained_by(earlier, later); });
  result.advice.insert(result.advice.begin(), earlier.begin(), earlier.end());
  result.warnings = texts(result.advice, as_flag);
}

}  // namespace svpf::detail
