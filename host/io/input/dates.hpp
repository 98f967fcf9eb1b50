#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "svpf/series.hpp"

namespace svpf::detail {

inline constexpr std::int64_t kMicrosecondsADay = 86'400'000'000;

/// A time of day, as the file writes it.
struct Clock {
  std::int64_t microseconds = 0;
  std::int16_t offset = 0;  ///< minutes ahead of UTC
  bool present = false;
  bool has_offset = false;
};

/// A moment, with what is needed to write it back in ISO 8601.
struct Stamp {
  static constexpr std::int32_t kNoDay = INT32_MIN;

  std::int32_t day = kNoDay;  ///< since 1970
  Clock clock;

  [[nodiscard]] std::int64_t local() const {
    return (day == kNoDay ? 0 : day * kMicrosecondsADay) + clock.microseconds;
  }
  [[nodiscard]] std::int64_t universal() const {
    return local() - clock.offset * std::int64_t{60'000'000};
  }
  /// Empty if there is neither a day nor a time.
  [[nodiscard]] std::string iso() const;
};

/// A cell read in each `DateOrder`. A reading that is no date is `kNoDay`.
struct DateReadings {
  std::array<std::int32_t, 3> days{Stamp::kNoDay, Stamp::kNoDay, Stamp::kNoDay};
  Clock clock;

  [[nodiscard]] Stamp in(DateOrder order) const {
    return {days[static_cast<std::size_t>(order)], clock};
  }
};

/// A date in figures or with a month's name, and any time and offset after it.
std::optional<DateReadings> parse_date(std::string_view cell);

/// A date written as one number: yyyymmdd[hhmm[ss]], yyyymm, a Unix time from seconds to
/// nanoseconds, or a spreadsheet's serial day.
std::optional<DateReadings> parse_numeric_date(std::string_view cell);

/// hh:mm[:ss[.f]] [AM|PM] [Z|UTC|+hh[:mm]]
std::optional<Clock> parse_clock(std::string_view text);

}  // namespace svpf::detail
