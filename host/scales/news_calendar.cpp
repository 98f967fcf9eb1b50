#include "host/scales/news_calendar.hpp"

#include <algorithm>
#include <set>

#include "host/scales/incidents.hpp"
#include "host/text/message.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {

NewsCalendar::NewsCalendar(const std::vector<Entry>& entries) {
  std::vector<std::pair<std::int64_t, std::size_t>> order;
  std::vector<Stamp> stamps;
  for (const Entry& entry : entries) {
    if (!stamps.emplace_back(stamp_of(entry.date)).dated()) {
      throw InputError(
          message("<events> takes dates like 2020-01-31, not '{}'", printable(entry.date)));
    }
    order.emplace_back(stamps.back().local(), order.size());
  }
  std::sort(order.begin(), order.end());
  for (const auto& [time, k] : order) {
    events_.push_back({entries[k], lower(entries[k].series), stamps[k]});
  }
}

NewsCalendar NewsCalendar::of(std::span<const std::string> dates) {
  std::vector<Entry> entries;
  for (const std::string& date : dates) {
    entries.push_back({"", date});
  }
  return NewsCalendar(entries);
}

std::vector<std::string> NewsCalendar::dates_of(std::vector<std::string> names, bool alone) const {
  const auto like_the_first = [&](const Event& event) { return event.key == events_[0].key; };
  if (alone && !empty() && std::ranges::all_of(events_, like_the_first)) {
    names.push_back(events_[0].key);
  }
  const auto listed = std::ranges::find_if(names, [&](const std::string& name) {
    return !name.empty() && std::ranges::find(events_, lower(name), &Event::key) != events_.end();
  });
  const std::string key = listed == names.end() ? "" : lower(*listed);
  std::vector<std::string> dates;
  for (const Event& event : events_) {
    if (event.key.empty() || event.key == key) {
      dates.push_back(event.date);
    }
  }
  if (alone && dates.empty() && !empty()) {
    throw InputError(message(
        "<events> names several series, such as '{}', but not this one; give its dates alone, or "
        "head a column of remarks with another name than `series`",
        printable(events_[0].series)));
  }
  return dates;
}

std::vector<Message> NewsCalendar::unmatched(std::span<const std::string> names) const {
  std::set<std::string> known{""};
  for (const std::string& name : names) {
    known.insert(lower(name));
  }
  Incidents unknown;
  for (const Event& event : events_) {
    if (known.insert(event.key).second) {
      unknown.add("'" + printable(event.series) + "'");
    }
  }
  if (unknown.count == 0) {
    return {};
  }
  return {message("<events> names series that are not in the input: {}.", unknown.list())};
}

bool NewsCalendar::between(const Stamp& before, const Stamp& stamp, bool intraday) const {
  const auto time = [&](const Stamp& each) { return intraday ? each.local() : each.day; };
  const std::int64_t after = before.dated() ? time(before) : time(stamp) - 1;
  const auto due = [&](const Event& event) {
    return time(event.stamp) + (!intraday && event.stamp.clock.microseconds >= kClose ? 1 : 0);
  };
  const auto next = std::ranges::upper_bound(events_, after, {}, due);
  return stamp.dated() && next != events_.end() && due(*next) <= time(stamp);
}

}  // namespace svpf::detail
