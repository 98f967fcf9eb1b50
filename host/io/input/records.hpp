#pragma once

#include <deque>

#include "host/io/input/lines.hpp"
#include "host/io/input/table_layout.hpp"

namespace svpf::detail {

/// The lines of a file up to the end of its first table. Those of one quoted cell become one.
class Records {
 public:
  explicit Records(Lines& lines) : lines_(lines) {}

  /// Waits for the next. The view lasts until the next call.
  std::optional<std::string_view> next();

  [[nodiscard]] bool ready(int milliseconds) {
    return !held_.empty() || lines_.ready(milliseconds);
  }
  /// Of the line on which the last record began.
  [[nodiscard]] std::uint32_t number() const { return number_; }
  /// The line of a second table's header, if reading stopped at one; else 0.
  [[nodiscard]] std::uint32_t second_table() const { return second_table_; }

 private:
  std::optional<std::string_view> next_line();
  std::string_view joined(std::string_view first);
  bool begins_table(std::string_view line);

  Lines& lines_;
  std::deque<TextLine> held_;  ///< read ahead
  std::string text_;
  std::uint32_t number_ = 0;
  std::uint32_t second_table_ = 0;
  int rows_ = 0;         ///< lines that begin with a figure, counted up to a few
  bool paused_ = false;  ///< an empty line has followed them, and no other row yet
  TextLine header_{};    ///< the latest line in that pause
};

}  // namespace svpf::detail
