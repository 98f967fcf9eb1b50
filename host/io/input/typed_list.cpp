#include "host/io/input/typed_list.hpp"

#include <algorithm>

#include "host/io/input/columns.hpp"
#include "host/io/input/lines.hpp"
#include "host/text/message.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {

TypedList::TypedList(const std::string& path, const std::function<bool(const Cells&)>& is_header) {
  constexpr std::size_t kMostTitles = 60;
  Lines file(path, "", {}, {});
  while (const auto line = file.next()) {
    if (line->find_first_not_of(" \t,;\"") != std::string_view::npos &&
        !trim(*line).starts_with('#') && !line->starts_with("```")) {
      lines.push_back({std::string(*line), file.number()});
    }
  }
  if (lines.empty()) {
    throw InputError(message("'{}' is empty", path));
  }
  for (std::size_t k = 0; k < std::min(lines.size(), kMostTitles); ++k) {
    for (const char mark : {'\t', ';', '|', ','}) {
      separator = mark;
      if (const Cells found = cells(lines[k]); found.size() > 1 && is_header(found)) {
        lines.erase(lines.begin(), lines.begin() + static_cast<std::ptrdiff_t>(k));
        headed = true;
        return;
      }
    }
  }
  for (TextLine& line : lines) {
    line.text = std::string(trim(line.text));
  }
  // Titles may also stand above a header whose names are apart only by spaces.
  const auto figures = std::ranges::find_if(
      lines, [](const TextLine& line) { return std::ranges::any_of(line.text, is_digit); });
  if (figures != lines.begin() && names_series(figures[-1].text) &&
      (names_amount(figures[-1].text) || is_date_name(figures[-1].text))) {
    lines.erase(lines.begin(), figures - 1);
  }
  separator = ' ';
  for (const char mark : {',', '|', ';', '\t'}) {
    const auto has = [&](const TextLine& line) {
      return line.text.find(mark) != std::string::npos;
    };
    separator = (mark == ',' ? has(lines[0]) : std::ranges::any_of(lines, has)) ? mark : separator;
  }
}

Cells TypedList::cells(const TextLine& line) const {
  Cells found;
  split(line.text, separator, found);
  return found;
}

}  // namespace svpf::detail
