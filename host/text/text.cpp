#include "host/text/text.hpp"

#include <algorithm>

namespace svpf::detail {
namespace {

constexpr std::string_view kNoBreakSpace = "\xC2\xA0";

bool is_blank(char c) {
  return c == ' ' || c == '\t';
}

/// Where the quotes that open at `at` close. A doubled quote is part of the text.
std::size_t closing_quote(std::string_view line, std::size_t at) {
  at = line.find('"', at + 1);
  while (at != std::string_view::npos && at + 1 < line.size() && line[at + 1] == '"') {
    at = line.find('"', at + 2);
  }
  return at;
}

std::string_view unquote(std::string_view cell) {
  cell = trim(cell);
  const bool quoted = cell.size() >= 2 && cell.front() == cell.back() &&
                      (cell.front() == '"' || cell.front() == '\'');
  return quoted ? trim(cell.substr(1, cell.size() - 2)) : cell;
}

}  // namespace

std::string_view trim(std::string_view text) {
  while (!text.empty() && (is_blank(text.front()) || text.starts_with(kNoBreakSpace))) {
    text.remove_prefix(is_blank(text.front()) ? 1 : 2);
  }
  while (!text.empty() && (is_blank(text.back()) || text.ends_with(kNoBreakSpace))) {
    text.remove_suffix(is_blank(text.back()) ? 1 : 2);
  }
  return text;
}

std::string lower(std::string_view text) {
  std::string result(text);
  std::transform(result.begin(), result.end(), result.begin(),
                 [](char c) { return is_letter(c) ? static_cast<char>(c | 0x20) : c; });
  return result;
}

std::string printable(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 60);
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) {
    --length;  // not in the middle of a character
  }
  std::string result(text.substr(0, length));
  std::replace_if(
      result.begin(), result.end(), [](unsigned char c) { return c < 0x20 || c == 0x7F; }, '?');
  return length < text.size() ? result + "..." : result;
}

std::string undoubled(std::string_view cell) {
  std::string text(cell);
  for (std::size_t at = 0; (at = text.find("\"\"", at)) != std::string::npos;) {
    text.erase(at++, 1);
  }
  return text;
}

std::string csv_text(std::string_view text) {
  std::string cell = text.find_first_of("=+-@\t\r") == 0 ? "'" : "";
  for (const char c : text) {
    cell.append(c == '"' ? 2 : 1, c);
  }
  return cell.find_first_of(",;\"\n\r\t") == std::string::npos ? cell : '"' + cell + '"';
}

bool split(std::string_view line, char separator, std::vector<std::string_view>& cells) {
  cells.clear();
  line = separator == ' ' ? trim(line) : line;
  for (std::size_t start = 0;;) {
    while (start < line.size() && is_blank(line[start]) &&
           (separator != '\t' || line[start] == ' ')) {
      ++start;
    }
    const bool quoted = start < line.size() && line[start] == '"';
    const std::size_t from = quoted ? closing_quote(line, start) : start;
    const std::size_t end =
        separator == ' ' ? line.find_first_of(" \t", from) : line.find(separator, from);
    cells.push_back(unquote(line.substr(start, end - start)));
    if (end == std::string_view::npos) {
      return from != std::string_view::npos;
    }
    start = end + 1;
  }
}

}  // namespace svpf::detail
