// The dates of planned news, and the one rule of which are a series' own.
#pragma once

#include "host/text/dates.hpp"

namespace svpf::detail {

class NewsCalendar {
 public:
  struct Entry {
    std::string series;  ///< in any case; empty for news of them all
    std::string date;
  };

  /// These throw InputError unless each date is ISO 8601.
  NewsCalendar() = default;
  explicit NewsCalendar(const std::vector<Entry>& entries);
  static NewsCalendar of(std::span<const std::string> dates);

  [[nodiscard]] bool empty() const { return events_.empty(); }

  /// A series has the dates without a name, and those under the first of its `names` that is
  /// listed. One that is filtered `alone` also answers to the calendar's name, if it has only one;
  /// if it still has no dates, this throws InputError.
  [[nodiscard]] std::vector<std::string> dates_of(std::vector<std::string> names, bool alone) const;
  /// A warning, if it lists series other than these.
  [[nodiscard]] std::vector<Message> unmatched(std::span<const std::string> names) const;

  /// Whether news falls after one return and no later than the next. Unless the returns are
  /// `intraday`, only the days count, and news after the close is of the next.
  [[nodiscard]] bool between(const Stamp& before, const Stamp& stamp, bool intraday) const;

 private:
  static constexpr std::int64_t kClose = 16 * kMicrosecondsAnHour;

  struct Event : Entry {
    std::string key;  ///< the series in lower case
    Stamp stamp;
  };

  std::vector<Event> events_;  ///< in order of time
};

}  // namespace svpf::detail
