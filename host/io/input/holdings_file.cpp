// A file of holdings as a table: one with a header, or a typed list of names and amounts.
#include <algorithm>

#include "host/io/input/columns.hpp"
#include "host/io/input/holding_columns.hpp"
#include "host/io/input/numbers.hpp"
#include "host/text/message.hpp"
#include "host/text/text.hpp"

namespace svpf {
namespace detail {
namespace {

/// "BRK B 1 250 000" and "AAPL,1,250,000" are both a name, and then the longest tail that is a
/// number.
std::pair<std::string_view, std::string_view> name_and_amount(std::string_view line,
                                                              char separator) {
  Cells cells;
  split(line, separator, cells);
  for (std::size_t k = 1; k < cells.size(); ++k) {
    const std::size_t start =
        line.find_first_of(separator == ' ' ? " \t" : std::string(1, separator),
                           cells[k - 1].data() + cells[k - 1].size() - line.data());
    const std::string_view rest = k + 1 == cells.size() ? cells[k] : trim(line.substr(start + 1));
    if (parse_number(rest).valid() || separator != ' ') {
      return {separator == ' ' && k > 1 ? trim(line.substr(0, start)) : cells[0], rest};
    }
  }
  return {separator == ' ' ? line : cells[0], ""};
}

/// In "AAPL 1,250,000" the commas are all inside the amount.
bool is_spaced(const TypedList& list) {
  const auto parses = [&](char separator) {
    return std::ranges::count_if(list.lines, [&](const TextLine& line) {
      const auto [name, amount] = name_and_amount(line.text, separator);
      return parse_number(amount).valid() &&
             (separator == ' ' || name.find(' ') == std::string_view::npos);
    });
  };
  return !list.headed && list.separator == ',' && parses(' ') > parses(',') &&
         parses(' ') + 1 >= std::ssize(list.lines);
}

/// A first holding whose amount a spreadsheet failed to work out is no header.
bool looks_like_header(const TypedList& list, const HoldingsOptions& options) {
  const Cells first = list.cells(list.lines[0]);
  const auto is_first = [&](const std::string& name) { return lower(name) == lower(first[0]); };
  return std::ranges::none_of(list.lines[0].text, is_digit) && !is_missing(first.back()) &&
         !first.back().starts_with('#') && std::ranges::none_of(options.series, is_first);
}

}  // namespace

HoldingsRead holdings_in(const std::string& path, const HoldingsOptions& options) {
  TypedList list(path, heads_holdings);
  list.separator = is_spaced(list) ? ' ' : list.separator;
  const Cells first = list.cells(list.lines[0]);
  const bool header =
      list.headed || looks_like_header(list, options) || (first.size() > 1 && names_time(first[0]));
  const bool by_columns =
      header && (first.size() > 2 || names_amount(first[0])) && list.separator != ' ';
  HoldingsTable table{"'" + path + "'", {"", ""}};
  if (by_columns) {
    table.names.assign(first.begin(), first.end());
  } else if (header) {
    const std::string_view rest = std::string_view(list.lines[0].text).substr(first[0].size());
    table.names = {std::string(first[0]),
                   std::string(first.size() > 2 ? trim(rest) : first.back())};
  }
  for (const TextLine& line : std::span(list.lines).subspan(header ? 1 : 0)) {
    const auto [name, amount] = name_and_amount(line.text, list.separator);
    table.lines.push_back({{}, fmt::format("line {}", line.number)});
    for (const std::string_view cell : by_columns ? list.cells(line) : Cells{name, amount}) {
      table.lines.back().cells.push_back(undoubled(cell));
    }
  }
  return holdings_in(table, options);
}

}  // namespace detail

std::vector<DatedHoldings> read_dated_holdings(const std::string& path,
                                               std::optional<Decimal> decimal,
                                               const std::string& value_column) {
  const detail::HoldingsRead found = detail::holdings_in(path, {decimal, value_column});
  if (found.counts) {
    throw InputError(
        detail::message("'{}' needs a column `value`, with each holding in money", path));
  }
  return found.dated.empty() ? std::vector<DatedHoldings>{{"", found.holdings}} : found.dated;
}

std::vector<Holding> read_holdings(const std::string& path, std::optional<Decimal> decimal,
                                   const std::string& value_column) {
  return read_dated_holdings(path, decimal, value_column).back().holdings;
}

}  // namespace svpf
