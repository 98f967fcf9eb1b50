#include "host/io/rows/stored_rows.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <filesystem>
#include <fstream>

#include "host/io/rows/steps_csv.hpp"
#include "host/text/message.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {

void StepRows::add(const Estimate& estimate) {
  numbers.add(step_numbers(estimate));
  times.push_back(estimate.time);
  events.push_back(estimate.events);
}

std::string StepRows::header() const {
  std::vector<std::string> names = numbers.names;
  names.insert(names.begin() + static_cast<std::ptrdiff_t>(event_at), "event");
  return fmt::format("time,{}\n", fmt::join(names, ","));
}

std::string StepRows::csv(std::string_view prefix) const {
  std::string text;
  for (std::size_t t = 0; t < times.size(); ++t) {
    const std::span<const double> row = numbers.row(t);
    text.append(prefix).append(
        step_row(times[t], row.first(event_at), events[t], row.subspan(event_at), 9));
  }
  return text;
}

StepRows parse_step_rows(std::string_view text, const std::vector<std::string>& wanted,
                         std::size_t last) {
  const auto require = [](bool sound, std::string_view line) {
    if (!sound) {
      throw InputError(message("the stored rows are damaged at '{}'", printable(line)));
    }
  };
  std::vector<std::string_view> cells;
  const auto take_line = [&] {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    cells.clear();
    for (std::size_t start = 0; start <= line.size(); start += cells.back().size() + 1) {
      cells.push_back(line.substr(start, line.find(',', start) - start));
    }
    return line;
  };
  const std::string_view header = take_line();
  const std::size_t width = cells.size();
  const std::size_t event = std::ranges::find(cells, "event") - cells.begin();
  require(event < width, header);
  StepRows rows;
  std::vector<std::size_t> kept;
  for (std::size_t k = 1; k < width; ++k) {
    if (k != event && (wanted.empty() || std::ranges::find(wanted, cells[k]) != wanted.end())) {
      kept.push_back(k);
      rows.numbers.names.emplace_back(cells[k]);
      rows.event_at += k < event ? 1 : 0;
    }
  }
  std::size_t start = text.size();
  for (; last > 0 && start > 1; --last) {
    start = last == SIZE_MAX ? 0 : text.rfind('\n', start - 2) + 1;
  }
  for (text.remove_prefix(start); !text.empty();) {
    const std::string_view line = take_line();
    require(cells.size() == width, line);
    for (const std::size_t k : kept) {
      double& number = rows.numbers.numbers.emplace_back(kMissing);
      require(cells[k].empty() ||
                  std::from_chars(cells[k].begin(), cells[k].end(), number).ptr == cells[k].end(),
              line);
    }
    rows.times.emplace_back(cells[0]);
    rows.events.push_back(events_named(cells[event]));
  }
  return rows;
}

std::string read_whole(const std::string& path) {
  if (std::error_code ignored; std::filesystem::is_directory(path, ignored)) {
    throw InputError(message("'{}' is a folder, where a file should be; remove it", path));
  }
  std::ifstream file(path, std::ios::binary | std::ios::ate);
  std::string text(std::max<std::streamoff>(file.tellg(), 0), '\0');
  file.seekg(0).read(text.data(), std::ssize(text));
  text.resize(file.gcount());
  return text;
}

}  // namespace svpf::detail
