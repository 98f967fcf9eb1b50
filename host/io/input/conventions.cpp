#include "host/io/input/conventions.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/text/message.hpp"

namespace svpf::detail {
namespace {

/// The line of the first row that passes, or 0.
template <class Test>
std::uint32_t first_line(std::span<const RawRow> rows, const Test& test) {
  const auto found = std::find_if(rows.begin(), rows.end(), test);
  return found != rows.end() ? found->line : 0;
}

bool in_order(std::span<const RawRow> rows, DateOrder order) {
  const auto earlier = [&](const RawRow& a, const RawRow& b) {
    return a.date.in(order).day < b.date.in(order).day;
  };
  return std::is_sorted(rows.begin(), rows.end(), earlier) ||
         std::is_sorted(rows.rbegin(), rows.rend(), earlier);
}

}  // namespace

DateOrder judge_date_order(std::span<const RawRow> rows) {
  std::vector<DateOrder> orders{DateOrder::dmy, DateOrder::mdy, DateOrder::ymd};
  const auto differs = [&](const RawRow& row) {
    return std::any_of(orders.begin(), orders.end(), [&](DateOrder order) {
      return row.date.in(order).day != row.date.in(orders[0]).day;
    });
  };
  if (first_line(rows, differs) == 0) {
    return DateOrder::ymd;
  }
  if (rows.front().date.names_month) {
    return DateOrder::dmy;
  }
  for (const RawRow& row : rows) {
    std::erase_if(orders, [&](DateOrder order) { return row.date.in(order).day == Stamp::kNoDay; });
    if (orders.empty()) {
      throw InputError(fmt::format(
          "line {}: the date has its day and month in another order than the dates above; write "
          "them all one way",
          row.line));
    }
  }
  if (std::any_of(orders.begin(), orders.end(), [&](DateOrder o) { return in_order(rows, o); })) {
    std::erase_if(orders, [&](DateOrder order) { return !in_order(rows, order); });
  }
  const auto doubtful = std::find_if(rows.begin(), rows.end(), differs);
  if (doubtful != rows.end()) {
    throw Unsettled(
        message("line {}: the date may be {} or {}; give <date_order> dmy (day first), mdy or ymd",
                doubtful->line, doubtful->date.in(orders.front()).iso(),
                doubtful->date.in(orders.back()).iso()));
  }
  return orders.front();
}

Decimal judge_decimal(std::span<const RawRow> rows, const TableLayout& layout) {
  const std::uint32_t point = first_line(rows, [](const RawRow& row) {
    return row.number.valid() && std::isnan(row.number.with_comma);
  });
  const std::uint32_t comma = first_line(rows, [](const RawRow& row) {
    return row.number.valid() && std::isnan(row.number.with_point);
  });
  if (point > 0 && comma > 0) {
    throw InputError(fmt::format(
        "line {} has a decimal point, but line {} a decimal comma; write all numbers one way",
        point, comma));
  }
  if (point > 0 || comma > 0) {
    return point > 0 ? Decimal::point : Decimal::comma;
  }
  if (layout.decimal) {
    return *layout.decimal;
  }
  // Only numbers like 1.234 and 1,234 are left. Outside files with semicolons, a point is decimal.
  const std::uint32_t doubtful = first_line(rows, [&](const RawRow& row) {
    const double by_point = std::abs(row.number.with_point);
    const double by_comma = std::abs(row.number.with_comma);
    return by_point > by_comma || (by_point < by_comma && layout.separator == ';');
  });
  if (doubtful > 0) {
    throw Unsettled(
        message("line {}: the mark in the number may be a decimal or a thousands separator; give "
                "<decimal=point> or <decimal=comma>",
                doubtful));
  }
  return Decimal::point;
}

}  // namespace svpf::detail
