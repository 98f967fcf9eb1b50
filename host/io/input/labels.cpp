#include "host/io/input/labels.hpp"

#include <algorithm>

#include "host/io/input/conventions.hpp"
#include "host/io/input/date_column.hpp"
#include "host/text/message.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {
namespace {

Column profile_labels(ColumnCells cells, const std::string& name) {
  const auto all = [&](const auto& test) { return std::ranges::all_of(cells, test); };
  const auto jumps = [](std::string_view a, std::string_view b) {
    return std::abs(parse_number(b).with_point - parse_number(a).with_point) != 1;
  };
  const bool numbers = all([](auto cell) { return parse_number(cell).valid(); });
  return {numbers ? CellType::number : CellType::text,
          numbers && std::ranges::adjacent_find(cells, jumps) == cells.end(),
          all([](auto cell) { return parse_numeric_date(cell).has_value(); }),
          name.empty() ? std::vector<std::string>() : std::vector{name}};
}

}  // namespace

LabelDates dates_of_labels(std::span<const std::string> labels, const std::string& name) {
  const std::vector<std::string_view> cells(labels.begin(), labels.end());
  const Column column = profile_labels(cells, name);
  const std::optional<DateCoding> coding = date_coding(column, cells, true, false);
  if (cells.empty() || (column.type == CellType::number && !coding)) {
    return {};
  }
  std::vector<RawRow> rows;
  for (const std::string_view cell : cells) {
    const auto date = coding ? parse_numeric_date(cell, *coding) : parse_date(cell);
    if (const char* const calendar = other_calendar(cell, !date)) {
      throw InputError(message("'{}' looks like a date of the {} calendar; give Gregorian dates",
                               printable(cell), calendar));
    }
    if (!date) {
      const bool timely = coding || !rows.empty() || looks_like_time(column, cells);
      return {{}, timely ? fmt::format("'{}' is no date that it reads", printable(cell)) : ""};
    }
    rows.push_back({.date = *date, .line = static_cast<std::uint32_t>(rows.size() + 1)});
  }
  LabelDates found;
  try {
    const DateOrder order = judge_date_order(rows);
    for (const RawRow& row : rows) {
      found.stamps.push_back(row.date.in(order));
    }
  } catch (const InputError&) {
    found.doubt = "the order of day and month is not clear";
  }
  return found;
}

}  // namespace svpf::detail
