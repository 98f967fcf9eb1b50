#include "host/io/input/date_column.hpp"

#include <algorithm>
#include <cmath>

#include "host/io/input/columns.hpp"
#include "host/io/input/numbers.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {
namespace {

bool most(ColumnCells cells, const auto& test) {
  return !cells.empty() && 5 * std::ranges::count_if(cells, test) >= 4 * std::ssize(cells);
}

bool has_time_name(const Column& column) {
  return std::ranges::any_of(column.names, names_time);
}

bool reads_as(ColumnCells cells, DateCoding coding) {
  return most(cells, [&](auto cell) { return parse_numeric_date(cell, coding).has_value(); });
}

bool are_months(ColumnCells cells) {
  return std::ranges::all_of(cells, [](std::string_view cell) {
    return cell > "16" && cell < "21" && parse_numeric_date(cell);
  });
}

/// Times near 1970 are small numbers, which only their sign or their pace tells from counts.
std::optional<DateCoding> early_unix_time(ColumnCells cells) {
  const double first = parse_number(cells.front()).with_point;
  const double last = parse_number(cells.back()).with_point;
  const double pace = std::abs(last - first) / static_cast<double>(cells.size() - 1);
  const double least = std::min(first, last);
  for (std::int64_t per_second = 1; per_second <= 1'000'000'000; per_second *= 1000) {
    const auto unit = static_cast<double>(per_second);
    if (pace < 4e7 * unit && std::abs(least) < 5e9 * unit) {
      const bool early = least < -1e5 * unit || (pace >= 8e4 * unit && least < 1e8 * unit);
      return early ? std::optional(DateCoding{DateCoding::unix_time, per_second}) : std::nullopt;
    }
  }
  return std::nullopt;
}

}  // namespace

bool mostly_changes(ColumnCells cells) {
  std::size_t changes = 1;
  for (std::size_t i = 1; i < cells.size(); ++i) {
    changes += cells[i] != cells[i - 1] ? 1 : 0;
  }
  return 2 * changes > cells.size();
}

std::optional<DateCoding> date_coding(const Column& column, ColumnCells cells, bool first,
                                      bool order_given) {
  if (column.type != CellType::number || cells.empty()) {
    return std::nullopt;
  }
  const auto compact = [](std::string_view cell) { return parse_compact(cell).has_value(); };
  if (std::ranges::all_of(cells, compact) && (first || cells.size() > 2)) {
    return DateCoding();
  }
  const bool named = has_time_name(column) || std::ranges::any_of(column.names, is_date_name);
  if (!named && !(first && column.names.empty())) {
    return std::nullopt;
  }
  const std::size_t figures = cells.front().substr(0, cells.front().find('.')).size();
  const bool six = std::ranges::any_of(cells, [](auto cell) { return cell.size() == 6; }) &&
                   std::ranges::all_of(cells, [](auto cell) { return cell.size() <= 6; });
  if (six && !order_given && are_months(cells) && (named || cells.size() > 12)) {
    return DateCoding();
  }
  if (six && (named || order_given) && (order_given || !column.counts) &&
      reads_as(cells, {DateCoding::six_figures})) {
    return DateCoding{DateCoding::six_figures};
  }
  if (cells.size() > 1 && (named || figures >= 8) && !most(cells, compact)) {
    if (const auto coding = early_unix_time(cells)) {
      return coding;
    }
  }
  if (column.numeric_dates && (figures >= 8 || (named && !column.counts))) {
    return DateCoding();
  }
  if (has_time_name(column) && reads_as(cells, {DateCoding::year}) &&
      std::ranges::adjacent_find(cells) == cells.end()) {
    return DateCoding{DateCoding::year};
  }
  return std::nullopt;
}

bool looks_like_time(const Column& column, ColumnCells cells) {
  if (column.type == CellType::number) {
    return has_time_name(column) && !column.counts && cells.size() > 2;
  }
  const auto has_figures = [](auto cell) { return std::ranges::count_if(cell, is_digit) >= 4; };
  return column.type == CellType::text &&
         (has_time_name(column) || (most(cells, has_figures) && mostly_changes(cells)));
}

}  // namespace svpf::detail
