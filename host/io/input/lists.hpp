// Short files that users type: the dates of planned news, and holdings.
#pragma once

#include <span>

#include "svpf/portfolio.hpp"

namespace svpf::detail {

/// Each has the name of its series, which is empty for news of them all, and its ISO date.
using NamedEvents = std::vector<std::pair<std::string, std::string>>;

/// One date to a line, with a header or none. Without one, a second cell names the series.
NamedEvents read_events(const std::string& path);
/// Those of a series, whose name may be in any case.
std::vector<std::string> events_of(const NamedEvents& events, std::string_view series);

}  // namespace svpf::detail
