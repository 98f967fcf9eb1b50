#include "host/io/input/events_file.hpp"

#include <fmt/ranges.h>

#include <algorithm>

#include "host/io/input/columns.hpp"
#include "host/io/input/labels.hpp"
#include "host/io/input/numbers.hpp"
#include "host/io/input/typed_list.hpp"
#include "host/text/message.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {
namespace {

bool is_day(std::string_view cell) {
  return parse_date(cell) || parse_compact(cell);
}

bool heads_events(const Cells& cells) {
  const auto is_name = [](std::string_view cell) { return std::ranges::none_of(cell, is_digit); };
  return std::ranges::none_of(cells, is_day) && std::ranges::any_of(cells, names_time) &&
         2 * std::ranges::count_if(cells, is_name) > std::ssize(cells);
}

/// The higher, the likelier that a column's dates are those on which the news comes out.
int rank_as_news(std::string_view name) {
  if (has_word(name,
               "fiscal period quarter end ending ended last previous prior update updated "
               "created filing filed record pay payment payable")) {
    return 0;
  }
  return has_word(name,
                  "report reported reporting earnings announce announced announcement "
                  "release released event news rdq anndats") ||
                 lower(name) == "date"
             ? 2
             : 1;
}

/// `names` is empty if there is no header.
std::size_t news_column(const Cells& names, const std::vector<Cells>& rows,
                        const std::string& path) {
  std::map<std::size_t, int> ranks;
  for (const Cells& row : rows) {
    for (std::size_t k = 0; k < row.size(); ++k) {
      if (is_day(row[k])) {
        ranks[k] = k < names.size() ? rank_as_news(names[k]) : 1;
      }
    }
  }
  // Eight figures may be an amount, such as a revenue.
  const auto by_figures = [&](const auto& entry) {
    const std::size_t k = entry.first;
    return !(k < names.size() && names_time(names[k])) &&
           std::ranges::none_of(rows, [&](const Cells& row) {
             return k < row.size() && is_day(row[k]) && !parse_number(row[k]).valid();
           });
  };
  if (!std::ranges::all_of(ranks, by_figures)) {
    std::erase_if(ranks, by_figures);
  }
  if (ranks.size() < 2) {
    return ranks.empty() ? 0 : ranks.begin()->first;
  }
  const auto [best, rank] = *std::ranges::max_element(ranks, {}, [](auto e) { return e.second; });
  std::vector<std::string> rivals;
  for (const auto& [k, other] : ranks) {
    if (other == rank) {
      rivals.push_back(k < names.size() ? printable(names[k]) : std::to_string(k + 1));
    }
  }
  if (rivals.size() > 1) {
    throw InputError(
        message("'{}' has dates in the columns '{}'. Keep only the column of the day on which the "
                "news comes out",
                path, fmt::join(rivals, "' and '")));
  }
  return best;
}

/// The time of day that a cell gives, in figures or in words.
std::optional<Clock> time_of_news(std::string_view cell) {
  const std::string words = words_of(cell);
  const auto says = [&](std::string_view phrase) { return words.find(phrase) != words.npos; };
  if (std::ranges::any_of(
          std::array{" after market ", " after hours ", " after close ", " after the close ",
                     " post market ", " postmarket ", " aftermarket ", " afterhours "},
          says)) {
    return Clock{kMicrosecondsADay - 60'000'000, 0, true};
  }
  if (words == " amc " || words == " ah " || words == " pm " || words == " after ") {
    return time_of_news("after hours");
  }
  // A zone's name adds nothing, since the time is taken as the market's own.
  const std::size_t zone = cell.rfind(' ');
  if (zone != cell.npos && cell.ends_with('T')) {
    cell = cell.substr(0, zone);
  }
  return parse_clock(cell);
}

}  // namespace

NewsCalendar read_events(const std::string& path) {
  TypedList list(path, heads_events);
  if (list.separator == ' ' || std::ranges::all_of(list.lines, is_day, &TextLine::text)) {
    list.separator = std::ranges::any_of(list.lines, is_day, &TextLine::text) ? kNoSeparator : ' ';
  }
  const Cells first = list.cells(list.lines[0]);
  const bool header = list.headed || (std::ranges::none_of(first, is_day) &&
                                      std::ranges::none_of(list.lines[0].text, is_digit));
  const auto lines = std::span(list.lines).subspan(header ? 1 : 0);
  std::vector<Cells> rows;
  for (const TextLine& line : lines) {
    rows.push_back(list.cells(line));
  }
  const std::size_t date = news_column(header ? first : Cells(), rows, path);
  // Without a header, the one other column that is not of times names the series. AMC is a ticker
  // too, so a column is of times only if another of its cells shows that, or there is a third.
  std::vector<std::size_t> others;
  for (std::size_t k = 0; k < first.size() && !header; ++k) {
    const auto is_time = [&](const Cells& row) {
      return k < row.size() && (has_word(row[k], "bmo") ||
                                (time_of_news(row[k]) && (row[k] != "AMC" || first.size() > 2)));
    };
    const auto is_name = [&](const Cells& row) {
      return k < row.size() && !is_time(row) && row[k] != "AMC" && !row[k].empty();
    };
    if (k != date && (std::ranges::none_of(rows, is_time) ||
                      (first.size() > 2 && std::ranges::count_if(rows, is_name) >
                                               std::ranges::count_if(rows, is_time)))) {
      others.push_back(k);
    }
  }
  const std::size_t series = header ? std::ranges::find_if(first, names_series) - first.begin()
                             : others.size() == 1 ? others[0]
                                                  : SIZE_MAX;
  std::vector<std::string> labels;
  std::vector<NewsCalendar::Entry> events;
  std::vector<std::optional<Clock>> times;
  for (std::size_t r = 0; r < rows.size(); ++r) {
    const Cells& cells = rows[r];
    const std::string name =
        series < std::min(cells.size(), first.size()) ? undoubled(cells[series]) : "";
    const std::string_view day = date < cells.size() ? cells[date] : "";
    if (header && !name.empty() && (is_missing(day) || has_word(day, "tba tbd nat"))) {
      continue;  // Its date has not been announced.
    }
    if (!is_day(day)) {
      throw InputError(message("line {} of '{}' has no date: '{}'", lines[r].number, path,
                               printable(lines[r].text)));
    }
    labels.emplace_back(day);
    events.push_back({name});
    std::optional<Clock>& time = times.emplace_back();
    for (std::size_t k = 0; k < cells.size() && !time; ++k) {
      const bool names_company = header && k < first.size() && has_word(first[k], "name company");
      time = k == date || k == series || names_company ? time : time_of_news(cells[k]);
    }
  }
  LabelDates dates = dates_of_labels(labels, "date");
  if (dates.stamps.empty()) {
    throw InputError(message("'{}' has no clear dates; write them like 2020-01-31", path));
  }
  for (std::size_t k = 0; k < events.size(); ++k) {
    Stamp& stamp = dates.stamps[k];
    stamp.clock = times[k] && stamp.clock.microseconds == 0 ? *times[k] : stamp.clock;
    events[k].date = stamp.iso();
  }
  return NewsCalendar(events);
}

}  // namespace svpf::detail
