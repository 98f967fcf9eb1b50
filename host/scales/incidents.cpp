#include "host/scales/incidents.hpp"

#include <fmt/ranges.h>

namespace svpf::detail {

void Incidents::add(const std::string& time) {
  constexpr std::size_t kTimesNamed = 5;
  if (count++ < kTimesNamed) {
    times.push_back(time);
  }
}

std::string Incidents::list() const {
  // A bare count would not read as a place in the data.
  const bool counted =
      !times.empty() && times[0].find_first_not_of("0123456789") == std::string::npos;
  return fmt::format("{}{}{}", counted ? "observation " : "", fmt::join(times, ", "),
                     count > times.size() ? fmt::format(" and {} more", count - times.size()) : "");
}

}  // namespace svpf::detail
