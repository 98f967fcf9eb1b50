#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace svpf::detail {

/// How often something happened, and the first few times.
struct Incidents {
  std::uint64_t count = 0;
  std::vector<std::string> times;

  void add(const std::string& time);
  /// For example "2015-01-15, 2016-06-24 and 3 more".
  [[nodiscard]] std::string list() const;
};

}  // namespace svpf::detail
