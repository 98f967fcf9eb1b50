// Small operations on the text of a file.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace svpf::detail {

inline bool is_digit(char c) {
  return c >= '0' && c <= '9';
}
inline bool is_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

/// Without spaces, tabs and no-break spaces at either end.
std::string_view trim(std::string_view text);
std::string lower(std::string_view text);

/// A user's text, cut short and rid of control characters, for a message.
std::string printable(std::string_view text);

/// The text of a cell that stood in quotes, where each of its own was doubled.
std::string undoubled(std::string_view cell);

/// A user's text as a cell of CSV, which no spreadsheet takes for a formula.
std::string csv_text(std::string_view text);

inline constexpr char kNoSeparator = '\n';

/// Splits a line into trimmed, unquoted cells. A run of spaces is one separator.
/// Returns false if the line ends inside quotes.
bool split(std::string_view line, char separator, std::vector<std::string_view>& cells);

}  // namespace svpf::detail
