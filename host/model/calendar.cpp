#include "host/model/calendar.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <bitset>
#include <cmath>
#include <map>

#include "host/text/message.hpp"

namespace svpf::detail {
namespace {

constexpr double kDay = kMicrosecondsADay;
constexpr std::size_t kLeastToSettle = 21;
constexpr std::size_t kMostToSettle = 1'000'000;
constexpr std::size_t kGapsKept = 5;

std::int32_t day_of(std::int64_t time) {
  return static_cast<std::int32_t>(std::floor(static_cast<double>(time) / kDay));
}

template <class Number>
double ranked(std::vector<Number> values, std::size_t rank) {
  const auto place = values.begin() + static_cast<std::ptrdiff_t>(rank);
  std::nth_element(values.begin(), place, values.end());
  return static_cast<double>(*place);
}

/// For a spacing of several days.
double slow_periods(double days) {
  for (const double periods : {52, 26, 12, 4, 2, 1}) {
    if (std::abs(days * periods / 365 - 1) < 0.15) {
      return periods;
    }
  }
  return 365 / days;
}

void estimate(Calendar& calendar) {
  const std::vector<std::int64_t>& times = calendar.first_times;
  std::vector<std::int64_t> waits;
  for (std::size_t t = 1; t < times.size(); ++t) {
    waits.push_back(times[t] - times[t - 1]);
  }
  const double spacing = calendar.spacing = std::max(ranked(waits, (waits.size() - 1) / 2), 1.0);

  std::map<std::int32_t, int> bars;
  std::bitset<7> weekdays;
  for (const std::int64_t time : times) {
    ++bars[day_of(time)];
    weekdays.set(Stamp{day_of(time)}.weekday());
  }
  if (!calendar.intraday()) {
    // The first few waits may all span a weekend or a holiday.
    const bool daily = spacing < (waits.size() < 5 ? 5.5 : 1.5) * kDay;
    calendar.periods_per_year = !daily ? slow_periods(spacing / kDay) : weekdays.all() ? 365 : 252;
    return;
  }
  // Until its first close, a market is taken never to close.
  const bool closes = std::any_of(waits.begin(), waits.end(), [&](std::int64_t wait) {
    return opens_session(static_cast<double>(wait), spacing);
  });
  std::vector<int> counts(bars.size());
  std::transform(bars.begin(), bars.end(), counts.begin(), [](auto day) { return day.second; });
  double a_day = closes ? *std::max_element(counts.begin(), counts.end()) : kDay / spacing;
  if (counts.size() > 2) {  // The first day and the last may be parts.
    a_day = ranked(std::vector(counts.begin() + 1, counts.end() - 1), (counts.size() - 2) / 2);
  }
  calendar.periods_per_year = std::round(a_day) * (weekdays.all() || !closes ? 365 : 252);
}

void learn_pace(Calendar& calendar, const Stamp& stamp) {
  std::vector<std::int64_t>& times = calendar.first_times;
  const bool new_day = !times.empty() && day_of(times.back()) != stamp.day;
  times.push_back(stamp.local());
  calendar.settled = times.size() >= kMostToSettle ||
                     (times.size() >= kLeastToSettle && stamp.day >= day_of(times.front()) + 14);
  if (times.size() > 1 && (times.size() <= kLeastToSettle || new_day || calendar.settled)) {
    estimate(calendar);
  }
  if (calendar.settled) {
    times = {};
  }
}

void keep_if_long(std::vector<Calendar::Gap>& longest, const std::string& from,
                  const std::string& to, double days) {
  if (longest.size() < kGapsKept || days > longest.back().days) {
    const auto shorter = [&](const Calendar::Gap& gap) { return gap.days < days; };
    longest.insert(std::find_if(longest.begin(), longest.end(), shorter), {from, to, days});
    longest.resize(std::min(longest.size(), kGapsKept));
  }
}

}  // namespace

void Calendar::see(const Dated& observation) {
  const Stamp& stamp = observation.stamp;
  double wait = 0;
  if (stamp.dated() && (last_date.empty() || stamp.universal() > last_time)) {
    if (!last_date.empty()) {
      wait = static_cast<double>(stamp.universal()) - static_cast<double>(last_time);
      keep_if_long(longest, last_date, observation.time, wait / kDay);
    }
    last_date = observation.time;
    last_time = stamp.universal();
    if (!settled) {
      learn_pace(*this, stamp);
    }
  }
  if (!std::isnan(observation.y)) {
    Sizes& sizes = intraday() && opens_session(wait, spacing) ? openings : others;
    sizes = {sizes.count + 1, sizes.sum + std::abs(observation.y)};
  }
}

std::vector<Message> Calendar::gaps() const {
  // Exchanges close for up to two weeks of holidays.
  const bool never_closes = intraday() && settled && periods_per_year * spacing > 360 * kDay;
  const double usual = std::max(5 * spacing / kDay, never_closes ? 1 : intraday() ? 10.0 : 14.0);
  std::vector<std::string> named;
  for (const auto& [from, to, days] : longest) {
    if (days > usual) {
      named.push_back(fmt::format("{:.0f} days from {} to {}", days, from, to));
    }
  }
  if (named.empty()) {
    return {};
  }
  return {
      message("The series has a gap of {}{}. A gap passes as one period. Fill it, start after "
              "it, or make the return that spans it missing.",
              fmt::join(named, ", and of "),
              named.size() == kGapsKept ? ", and may have shorter ones" : "")};
}

}  // namespace svpf::detail
