#include "host/io/input/records.hpp"

#include <algorithm>

#include "host/io/input/numbers.hpp"
#include "host/text/dates.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {
namespace {

constexpr std::string_view kSeparators = ",;\t|";
constexpr int kRowsOfATable = 3;
constexpr std::size_t kMostLinesInACell = 200;

bool is_datum(std::string_view cell) {
  return parse_number(cell).valid() || parse_date(cell);
}

/// Whether the line ends in quotes that opened at the start of a cell.
bool ends_in_quotes(std::string_view line, bool inside = false) {
  for (std::size_t at = line.find('"'); at != std::string_view::npos; at = line.find('"', at + 1)) {
    const char before = at > 0 ? line[at - 1] : ' ';
    inside = !inside &&
             (before == ' ' || before == '"' || kSeparators.find(before) != std::string_view::npos);
  }
  return inside;
}

bool heads(std::string_view header, std::string_view row) {
  std::vector<std::string_view> names;
  std::vector<std::string_view> cells;
  for (const char separator : {',', ';', '\t', '|', ' '}) {
    split(header, separator, names);
    split(row, separator, cells);
    if (cells.size() > 1) {
      const std::size_t unnamed = separator == ' ' ? 1 : 0;
      return names.size() <= cells.size() && names.size() + unnamed >= cells.size() &&
             std::none_of(names.begin(), names.end(), is_datum);
    }
  }
  return false;
}

}  // namespace

std::optional<std::string_view> Records::next_line() {
  if (held_.empty()) {
    const std::optional<std::string_view> line = lines_.next();
    number_ = lines_.number();
    return line;
  }
  number_ = held_.front().number;
  text_ = std::move(held_.front().text);
  held_.pop_front();
  return text_;
}

/// A stray quote must not swallow rows, so a line that begins like one ends the search.
std::string_view Records::joined(std::string_view first) {
  text_ = std::string(first);
  std::string whole = text_;
  for (std::size_t k = 0; k < kMostLinesInACell && whole.size() < kMaxLineBytes; ++k) {
    if (k == held_.size()) {
      const std::optional<std::string_view> line = lines_.next();
      if (!line) {
        break;
      }
      held_.push_back({std::string(*line), lines_.number()});
    }
    const std::string_view line = held_[k].text;
    const std::size_t first_cell = line.find_first_of(kSeparators);
    const bool bare = first_cell == std::string_view::npos;
    if (!bare && (line.starts_with('"') ? line.find('"', 1) + 1 == first_cell && first_cell > 2
                                        : is_datum(trim(line.substr(0, first_cell))))) {
      break;
    }
    whole.append(" ").append(line);
    if (!ends_in_quotes(line, true)) {
      held_.erase(held_.begin(), held_.begin() + static_cast<std::ptrdiff_t>(k) + 1);
      text_ = std::move(whole);
      break;
    }
  }
  return text_;
}

bool Records::begins_table(std::string_view line) {
  const std::size_t start = line.find_first_not_of(" \t\",;|");
  if (start == std::string_view::npos) {
    paused_ = rows_ == kRowsOfATable;
  } else if (is_digit(line[start])) {
    if (paused_ && !header_.text.empty() && heads(header_.text, line)) {
      return true;
    }
    rows_ = std::min(rows_ + 1, kRowsOfATable);
    paused_ = false;
    header_.text.clear();
  } else if (paused_ && line[start] != '#') {
    header_ = {std::string(line), number_};
  }
  return false;
}

std::optional<std::string_view> Records::next() {
  std::optional<std::string_view> line = next_line();
  if (line && ends_in_quotes(*line)) {
    line = joined(*line);
  }
  if (line && begins_table(*line)) {
    second_table_ = header_.number;
    return std::nullopt;
  }
  return line;
}

}  // namespace svpf::detail
