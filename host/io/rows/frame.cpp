#include "host/io/rows/frame.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

namespace svpf::detail {

std::vector<double> Frame::operator[](const std::string& name) const {
  const auto k = static_cast<std::size_t>(std::ranges::find(names, name) - names.begin());
  std::vector<double> column;
  for (std::size_t t = 0; t < rows() && k < names.size(); ++t) {
    column.push_back(row(t)[k]);
  }
  return column;
}

std::string Frame::csv(std::span<const std::string> times) const {
  std::string text = fmt::format("{}{}\n", times.empty() ? "" : "time,", fmt::join(names, ","));
  for (std::size_t t = 0; t < rows(); ++t) {
    text += (times.empty() ? "" : times[t] + ",") + csv_cells(row(t)) + "\n";
  }
  return text;
}

std::string csv_cells(std::span<const double> numbers, int digits) {
  std::string text;
  for (const double& number : numbers) {
    text += &number == numbers.data() ? "" : ",";
    if (!std::isnan(number)) {
      fmt::format_to(std::back_inserter(text), "{:.{}g}", number, digits);
    }
  }
  return text;
}

}  // namespace svpf::detail
