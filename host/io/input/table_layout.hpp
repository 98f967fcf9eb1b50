// Finds the table in the first lines of a file: its separator, header, dates and column.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "host/text/dates.hpp"

namespace svpf::detail {

/// The lines so far do not settle something, though more of them might.
struct Unsettled : InputError {
  using InputError::InputError;
};

struct TextLine {
  std::string text;
  std::uint32_t number;
};

enum class CellType { blank, number, date, clock, text };

struct Column {
  CellType type = CellType::blank;  ///< of most of its cells
  bool counts = false;              ///< 1, 2, 3 and so on: row names
  bool numeric_dates = false;       ///< its numbers could all be dates
  std::vector<std::string> names;   ///< one from each header row, the nearest first
  bool both_signs = false;          ///< as returns have
  bool own_dates = false;           ///< it holds dates that change, and follows other values
  bool named_as_key = false;        ///< like a ticker, which tells stacked series apart
};

struct TableLayout {
  char separator = ',';
  std::size_t first_row = 0;  ///< an index into the lines
  std::vector<Column> columns;
  std::optional<std::size_t> date;
  std::optional<std::size_t> clock;
  std::optional<Decimal> decimal;     ///< what all the table's numbers together show
  DateCoding coding;                  ///< of dates that are numbers
  std::optional<std::size_t> unread;  ///< a column that looks like time, where there are no dates

  [[nodiscard]] bool has_header() const;
  /// Where series stand side by side, each after its own dates, takes those of this column.
  void take_dates_of(std::size_t values);
};

/// The layout is found from at most so many lines.
inline constexpr std::size_t kHeadLines = 1000;

TableLayout find_table(std::span<const TextLine> lines, const InputOptions& options);

/// Whether text that is no number was probably meant to be one.
bool nearly_a_number(std::string_view cell);

}  // namespace svpf::detail
