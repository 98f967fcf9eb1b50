#pragma once

#include <map>

#include "host/io/input/columns.hpp"
#include "host/io/input/dates.hpp"
#include "host/io/input/numbers.hpp"

namespace svpf::detail {

/// A row of the table, before the file has shown how it writes dates and numbers.
struct RawRow {
  DateReadings date;
  Number number;  ///< not valid if the cell is missing or is text
  std::uint32_t line = 0;
};

/// Reads the lines of a table one at a time.
class RowParser {
 public:
  RowParser(TableLayout layout, Choice column, std::vector<std::string> missing);

  /// Nothing for an empty row, a comment or what may be a footer.
  std::optional<RawRow> parse(std::string_view line, std::uint32_t number);

  /// Throws if the row had text where its value should be.
  void require_no_text(std::uint32_t line, const std::string& where) const;

  [[nodiscard]] const TableLayout& layout() const { return layout_; }
  [[nodiscard]] const Choice& column() const { return column_; }
  [[nodiscard]] bool dated() const { return layout_.date || layout_.clock; }

 private:
  [[nodiscard]] std::string_view cell(std::size_t k) const {
    return k < cells_.size() ? cells_[k] : "";
  }
  [[nodiscard]] std::optional<DateReadings> read_date() const;
  [[nodiscard]] bool may_be_footer(const RawRow& row, bool is_text) const;
  void check_width(std::uint32_t number) const;

  TableLayout layout_;
  Choice column_;
  std::vector<std::string> missing_;
  std::vector<std::string_view> cells_;
  std::map<std::uint32_t, std::string> texts_;  ///< by line; harmless outside `from` and `to`
  Message interruption_;                        ///< the error, if more rows follow a footer
};

}  // namespace svpf::detail
