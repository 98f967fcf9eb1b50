// The dates of planned news, as users type them and vendors export them.
#pragma once

#include "host/scales/news_calendar.hpp"

namespace svpf::detail {

/// One date to a line, with a header or none. Without one, a second cell names the series.
NewsCalendar read_events(const std::string& path);

}  // namespace svpf::detail
