#include "host/io/rows/stored_rows.hpp"

#include <algorithm>
#include <charconv>
#include <fstream>

#include "host/text/message.hpp"
#include "host/text/text.hpp"
#include "svpf/filter.hpp"

namespace svpf::detail {

StepRows read_step_rows(const std::string& path, const std::vector<std::string>& wanted) {
  std::ifstream file(path, std::ios::binary);
  std::string line;
  std::vector<std::string_view> cells;
  std::getline(file, line);
  split(line, ',', cells);
  const std::size_t width = cells.size();
  const std::size_t event = std::ranges::find(cells, "event") - cells.begin();
  StepRows rows;
  std::vector<std::size_t> kept;
  for (std::size_t k = 1; k < width; ++k) {
    if (k != event && (wanted.empty() || std::ranges::find(wanted, cells[k]) != wanted.end())) {
      kept.push_back(k);
      rows.numbers.names.emplace_back(cells[k]);
    }
  }
  const auto require = [&](bool sound) {
    if (!sound) {
      throw InputError(message("'{}' is damaged at line {}", path, rows.times.size() + 2));
    }
  };
  require(event < width);
  while (std::getline(file, line)) {
    split(line, ',', cells);
    require(cells.size() == width);
    for (const std::size_t k : kept) {
      double& number = rows.numbers.numbers.emplace_back(kMissing);
      require(cells[k].empty() ||
              std::from_chars(cells[k].begin(), cells[k].end(), number).ptr == cells[k].end());
    }
    rows.times.emplace_back(cells[0]);
    rows.events.emplace_back(cells[event]);
  }
  return rows;
}

}  // namespace svpf::detail
