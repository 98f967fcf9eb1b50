#include "host/text/dates.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <chrono>
#include <cmath>
#include <cstdlib>
#include <vector>

#include "host/text/text.hpp"

namespace svpf::detail {
namespace {

using namespace std::string_view_literals;
namespace calendar = std::chrono;

constexpr std::int64_t kMinute = 60'000'000;

/// How each month's name starts, in English, German, French, Spanish, Italian, Portuguese, Dutch
/// and the Scandinavian languages.
constexpr std::array kMonths{" jan ene gen jän "sv,
                             " feb fév fev "sv,
                             " mar mär mrz mrt maa "sv,
                             " apr avr abr "sv,
                             " may mai mag mei maj "sv,
                             " jun juin giu "sv,
                             " jul juil lug "sv,
                             " aug aoû aou ago "sv,
                             " sep set "sv,
                             " oct okt ott out "sv,
                             " nov "sv,
                             " dec dez déc dic des "sv};

int month_named(std::string_view word) {
  const std::string name = lower(word);
  for (int month = 0; month < 12 && name.size() >= 3 && name.size() <= 10; ++month) {
    for (const std::size_t length : {3, 4}) {
      if (kMonths[month].find(" " + name.substr(0, length) + " ") != std::string_view::npos) {
        return month + 1;
      }
    }
  }
  return 0;
}

bool is_filler(std::string_view word) {
  const std::string name = " " + lower(word.substr(0, 3)) + " ";
  for (const std::string_view mark : {"年", "月", "日", "년", "월", "일"}) {
    if (word == mark) {
      return true;
    }
  }
  return " mon tue wed thu fri sat sun st nd rd th de "sv.find(name) != std::string_view::npos;
}

std::int32_t day_number(int year, int month, int day) {
  if (year < 1000 || year > 2999 || month < 1 || month > 12 || day < 1 || day > 31) {
    return Stamp::kNoDay;
  }
  const auto date = calendar::year(year) / month / day;
  return date.ok() ? static_cast<std::int32_t>(calendar::sys_days(date).time_since_epoch().count())
                   : Stamp::kNoDay;
}

struct Figure {
  int value = 0;
  std::size_t digits = 0;

  /// Two digits stand for 1969 to 2068, as in POSIX.
  [[nodiscard]] int year() const {
    return digits == 2 ? value + (value < 69 ? 2000 : 1900) : (digits == 4 ? value : 0);
  }
};

Figure take_figure(std::string_view& text, std::size_t most = 8) {
  Figure figure;
  for (; figure.digits < most && !text.empty() && is_digit(text.front()); ++figure.digits) {
    figure.value = 10 * figure.value + (text.front() - '0');
    text.remove_prefix(1);
  }
  return figure;
}

bool take(std::string_view& text, std::string_view prefix) {
  const bool found = text.starts_with(prefix);
  text.remove_prefix(found ? prefix.size() : 0);
  return found;
}

struct Parts {
  std::array<Figure, 3> figures;
  std::size_t count = 0;
  int month = 0;
  char period = 0;            ///< 'm', 'q' or 'w', if a letter marks a figure as one
  std::size_t period_at = 0;  ///< the figures before that letter
};

std::optional<Parts> parts_of(std::string_view text) {
  constexpr std::string_view kBetween = "-/., ";
  Parts parts;
  while (!text.empty()) {
    if (is_digit(text.front())) {
      if (parts.count == 3) {
        return std::nullopt;
      }
      parts.figures[parts.count++] = take_figure(text);
    } else if (kBetween.find(text.front()) != std::string_view::npos) {
      text.remove_prefix(1);
    } else {
      const std::string_view word = text.substr(0, text.find_first_of("-/., 0123456789"));
      text.remove_prefix(word.size());
      if (parts.month == 0 && month_named(word) > 0) {
        parts.month = month_named(word);
      } else if (word.size() == 1 && parts.period == 0 && word.find_first_of("MmQqWw") == 0) {
        parts.period = lower(word)[0];
        parts.period_at = parts.count;
      } else if (!is_filler(word)) {
        return std::nullopt;
      }
    }
  }
  return parts;
}

using Days = std::array<std::int32_t, 3>;

Days every_order(std::int32_t day) {
  return {day, day, day};
}

std::int32_t compact_day(int figure) {
  return day_number(figure / 10000, figure / 100 % 100, figure % 100);
}

/// 2020Q1, Q1 2020, 1Q20, 2020M01, 2020-W05 or 2020-W05-3.
std::int32_t first_day_of_period(const Parts& parts) {
  const auto [a, b, c] = parts.figures;
  const bool year_first = parts.period_at == 1 && a.digits > 1;
  const int year = (year_first ? a : b).year();
  const int number = (year_first ? b : a).value;
  if (parts.month > 0 || parts.period_at > 1 || parts.count < 2 || number < 1 || number > 53 ||
      (parts.count > 2 && (parts.period != 'w' || c.value < 1 || c.value > 7))) {
    return Stamp::kNoDay;
  }
  if (parts.period != 'w') {
    return day_number(year, parts.period == 'q' ? 3 * number - 2 : number, 1);
  }
  const Stamp in_first_week{day_number(year, 1, 4)};
  return in_first_week.day == Stamp::kNoDay ? Stamp::kNoDay
                                            : in_first_week.day - in_first_week.weekday() +
                                                  7 * (number - 1) + std::max(c.value - 1, 0);
}

Days days_with_named_month(const Parts& parts) {
  const auto [a, b, c] = parts.figures;
  if (parts.count != 2) {
    return every_order(day_number(parts.count == 1 ? a.year() : 0, parts.month, 1));
  }
  const std::int32_t year_first = day_number(a.year(), parts.month, b.value);
  const std::int32_t year_last = day_number(b.year(), parts.month, a.value);
  if (a.digits == 2 && b.digits == 2) {
    return {year_last, year_last, year_first};
  }
  return every_order(a.digits == 4 ? year_first : year_last);
}

Days days_of(std::string_view text, const Parts& parts) {
  const auto [a, b, c] = parts.figures;
  if (parts.period != 0) {
    return every_order(first_day_of_period(parts));
  }
  if (parts.month > 0) {
    return days_with_named_month(parts);
  }
  if (text.find("年") != std::string_view::npos || text.find("년") != std::string_view::npos) {
    return every_order(day_number(a.year(), b.value, parts.count == 3 ? c.value : 1));
  }
  const std::size_t first = text.find_first_of("-/.");
  if (first == 0 || first == std::string_view::npos) {
    return every_order(Stamp::kNoDay);
  }
  if (parts.count == 2 && text[first] != '.' && std::max(a.digits, b.digits) == 4 &&
      a.digits + b.digits <= 6) {
    return every_order(a.digits == 4 ? day_number(a.value, b.value, 1)
                                     : day_number(b.value, a.value, 1));
  }
  if (parts.count < 3 || b.digits > 2 || std::count(text.begin(), text.end(), text[first]) < 2) {
    return every_order(Stamp::kNoDay);
  }
  const std::int32_t year_first = day_number(a.year(), b.value, c.digits <= 2 ? c.value : 0);
  if (a.digits > 2) {
    return every_order(year_first);
  }
  return {day_number(c.year(), b.value, a.value), day_number(c.year(), a.value, b.value),
          year_first};
}

std::optional<DateReadings> readings(const Days& days, Clock clock) {
  if (days == every_order(Stamp::kNoDay)) {
    return std::nullopt;
  }
  return DateReadings{days, clock};
}

DateReadings from_microseconds(std::int64_t since_1970) {
  const std::int64_t rest =
      (since_1970 % kMicrosecondsADay + kMicrosecondsADay) % kMicrosecondsADay;
  const auto day = static_cast<std::int32_t>((since_1970 - rest) / kMicrosecondsADay);
  return {every_order(day), {.microseconds = rest, .present = rest != 0}};
}

/// Eight figures begin with the year if they can. A spreadsheet drops a zero before the others.
Days compact_days(int figure) {
  const int year = figure % 10000;
  if (year < 1800 || year > 2199 || compact_day(figure) != Stamp::kNoDay) {
    return every_order(compact_day(figure));
  }
  const int first = figure / 1'000'000;
  const int second = figure / 10'000 % 100;
  return {day_number(year, second, first), day_number(year, first, second), Stamp::kNoDay};
}

std::optional<DateReadings> parse_coded(std::int64_t whole, double fraction, DateCoding coding) {
  if (coding.kind == DateCoding::unix_time) {
    const std::int64_t seconds = whole / coding.per_second;
    const double part = (static_cast<double>(whole % coding.per_second) + fraction) /
                        static_cast<double>(coding.per_second);
    if (seconds < -10'000'000'000 || seconds > 10'000'000'000) {
      return std::nullopt;
    }
    return from_microseconds(seconds * 1'000'000 + std::llround(part * 1e6));
  }
  if (whole < 0 || whole > 999'999 || fraction != 0) {
    return std::nullopt;
  }
  const auto figure = static_cast<int>(whole);
  if (coding.kind == DateCoding::year) {
    return readings(every_order(day_number(figure > 1500 && figure < 2200 ? figure : 0, 1, 1)), {});
  }
  const Figure a{figure / 10000, 2};
  const int b = figure / 100 % 100;
  const Figure c{figure % 100, 2};
  return readings({day_number(c.year(), b, a.value), day_number(c.year(), a.value, b),
                   day_number(a.year(), b, c.value)},
                  {});
}

/// yyyy-mm-dd, which most files and all labels have, the quick way.
std::int32_t iso_day(std::string_view text) {
  const Figure year = take_figure(text);
  const Figure month = take(text, "-") ? take_figure(text, 2) : Figure();
  const Figure day = take(text, "-") ? take_figure(text, 2) : Figure();
  return text.empty() && year.digits == 4 ? day_number(year.value, month.value, day.value)
                                          : Stamp::kNoDay;
}

bool take_offset(std::string_view text, Clock& clock) {
  // A zone's abbreviation does not fix its offset, so such times count as local.
  if (text.size() >= 3 && text.size() <= 4 && text.ends_with('t') && text != "gmt") {
    return std::all_of(text.begin(), text.end(), is_letter);
  }
  clock.has_offset = take(text, "z") || take(text, "utc") || take(text, "gmt");
  const bool behind = take(text, "-");
  if (behind || take(text, "+")) {
    const Figure hours = take_figure(text, 2);
    take(text, ":");
    const int minutes = 60 * hours.value + take_figure(text, 2).value;
    clock.offset = static_cast<std::int16_t>(behind ? -minutes : minutes);
    clock.has_offset = true;
    return text.empty() && hours.digits > 0 && hours.value <= 14;
  }
  return text.empty();
}

}  // namespace

std::optional<DateReadings> parse_compact(std::string_view text) {
  const Figure date = take_figure(text);
  if (date.digits < 7) {
    return std::nullopt;
  }
  Clock clock;
  if (!text.empty()) {
    text.remove_prefix(text.front() == ' ' || text.front() == 'T' ? 1 : 0);
    const Figure time = take_figure(text, 6);
    const int hhmmss = time.digits == 4 ? 100 * time.value : time.value;
    if (!text.empty() || (time.digits != 4 && time.digits != 6) || hhmmss >= 240000 ||
        hhmmss / 100 % 100 > 59 || hhmmss % 100 > 59) {
      return std::nullopt;
    }
    const std::int64_t seconds = hhmmss / 10000 * 3600 + hhmmss / 100 % 100 * 60 + hhmmss % 100;
    clock = {.microseconds = seconds * 1'000'000, .present = true};
  }
  return readings(compact_days(date.value), clock);
}

std::optional<Clock> parse_clock(std::string_view text) {
  Figure hour = take_figure(text, 2);
  if (hour.digits == 0 || !take(text, ":")) {
    return std::nullopt;
  }
  const Figure minute = take_figure(text, 2);
  const Figure second = take(text, ":") ? take_figure(text, 2) : Figure{};
  Clock clock{.microseconds = second.value * std::int64_t{1'000'000}, .present = true};
  if (take(text, ".") || take(text, ",")) {
    const Figure fraction = take_figure(text, 6);
    clock.microseconds += std::lround(fraction.value * std::pow(10, 6 - fraction.digits));
    take_figure(text);
  }
  const std::string suffix = text.empty() ? "" : lower(trim(text));
  text = suffix;
  const bool afternoon = take(text, "pm");
  if ((afternoon || take(text, "am")) && hour.value <= 12) {
    hour.value = hour.value % 12 + (afternoon ? 12 : 0);
  }
  clock.microseconds += (60 * hour.value + minute.value) * kMinute;
  const bool valid = minute.digits == 2 && minute.value < 60 && second.value <= 60 &&
                     clock.microseconds <= kMicrosecondsADay && take_offset(trim(text), clock);
  return valid ? std::optional(clock) : std::nullopt;
}

std::optional<DateReadings> parse_date(std::string_view cell) {
  if (cell.size() < 4 || cell.size() > 64) {
    return std::nullopt;
  }
  if (cell.size() == 21 && cell[10] == '/' && iso_day(cell.substr(11)) != Stamp::kNoDay) {
    return parse_date(cell.substr(0, 10));  // a period, from its first day to its last
  }
  const std::size_t colon = cell.find(':');
  if (colon == 4 && cell.size() == 7 && cell[5] == 'Q') {
    return parse_date(fmt::format("{}{}", cell.substr(0, 4), cell.substr(5)));
  }
  if (colon == std::string_view::npos && cell.size() > 8 && (cell[8] == ' ' || cell[8] == 'T') &&
      parse_compact(cell)) {
    return parse_compact(cell);
  }
  std::optional<Clock> clock = Clock{};
  if (colon != std::string_view::npos) {
    const std::size_t gap = cell.find_last_of(" T_", colon);
    clock = gap != std::string_view::npos ? parse_clock(cell.substr(gap + 1)) : std::nullopt;
    cell = trim(cell.substr(0, gap));
  }
  if (const std::int32_t day = iso_day(cell); clock && day != Stamp::kNoDay) {
    return DateReadings{every_order(day), *clock};
  }
  const std::optional<Parts> parts = parts_of(cell);
  if (!clock || !parts) {
    return std::nullopt;
  }
  if (clock->present && parts->count == 1 && parts->figures[0].digits == 8) {
    return readings(compact_days(parts->figures[0].value), *clock);
  }
  std::optional<DateReadings> date = readings(days_of(cell, *parts), *clock);
  if (date) {
    date->names_month = parts->month > 0;
  }
  return date;
}

const char* other_calendar(std::string_view cell, bool invalid) {
  const std::optional<Parts> parts = parts_of(cell.substr(0, cell.find(' ')));
  if (!parts || parts->count != 3 || parts->figures[1].digits > 2 || parts->figures[1].value > 12) {
    return nullptr;
  }
  const auto [year, day] = parts->figures[0].digits > 2
                               ? std::pair{parts->figures[0], parts->figures[2]}
                               : std::pair{parts->figures[2], parts->figures[0]};
  return day.digits > 2 || day.value > 31                            ? nullptr
         : year.digits == 3 && year.value >= 100 && year.value < 200 ? "Taiwanese (ROC, or Minguo)"
         : year.value >= 1340 && year.value < 1500 ? "Persian (Jalali) or Islamic (Hijri)"
         : invalid && year.value >= 2500 && year.value < 2650 ? "Thai (Buddhist)"
                                                              : nullptr;
}

std::optional<DateReadings> parse_numeric_date(std::string_view cell, DateCoding coding) {
  std::int64_t whole = 0;
  const char* const end = cell.data() + cell.size();
  const auto [rest, error] = std::from_chars(cell.data(), end, whole);
  double fraction = 0;
  if (error != std::errc{} ||
      (rest != end && (*rest != '.' || std::from_chars(rest, end, fraction).ptr != end)) ||
      fraction >= 1) {
    return std::nullopt;
  }
  if (coding.kind != DateCoding::evident) {
    return parse_coded(whole, cell.starts_with('-') ? -fraction : fraction, coding);
  }
  if (whole < 10'000) {
    return std::nullopt;
  }
  const std::ptrdiff_t digits = rest - cell.data();
  if (digits == 6 && rest == end) {
    return readings(every_order(compact_day(static_cast<int>(100 * whole + 1))), {});
  }
  const bool this_era = cell.starts_with("18") || cell.starts_with("19") || cell.starts_with("20");
  if (digits == 7 || digits == 8 || ((digits == 12 || digits == 14) && this_era)) {
    return parse_compact(cell);
  }
  if (whole < 80'000) {  // Day 25,569 of a spreadsheet is 1970-01-01.
    return from_microseconds((whole - 25'569) * kMicrosecondsADay +
                             std::llround(fraction * 86'400) * 1'000'000);
  }
  // The unit is the one that puts the time between 1973 and 2100.
  for (std::int64_t per_second = 1; per_second <= 1'000'000'000; per_second *= 1000) {
    const std::int64_t seconds = whole / per_second;
    if (seconds >= 100'000'000 && seconds < 4'102'444'800) {
      return parse_coded(whole, fraction, {DateCoding::unix_time, per_second});
    }
  }
  return std::nullopt;
}

}  // namespace svpf::detail
