// A filter's rows, read back.
#pragma once

#include "host/io/rows/frame.hpp"

namespace svpf::detail {

struct StepRows {
  std::vector<std::string> times;
  std::vector<std::string> events;
  Frame numbers;
};

/// The columns `wanted`, or all if that is empty, of a file that `step_row` wrote. Throws
/// InputError if it is damaged.
StepRows read_step_rows(const std::string& path, const std::vector<std::string>& wanted = {});

}  // namespace svpf::detail
