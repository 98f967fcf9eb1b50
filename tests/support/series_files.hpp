// Small files of prices, for tests of reading and of the command.
#pragma once

#include <fmt/format.h>

#include <chrono>
#include <cmath>
#include <functional>

#include "svpf/series.hpp"
#include "tests/support/scratch.hpp"

namespace svpf::test {

/// The ISO date this many days after Monday, 4 January 2021.
inline std::string day_after(int days) {
  using namespace std::chrono;
  const year_month_day date(sys_days(2021y / 1 / 4) + std::chrono::days(days));
  return fmt::format("{}-{:02}-{:02}", static_cast<int>(date.year()),
                     static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()));
}

inline std::string trading_day(int t) {
  return day_after(t / 5 * 7 + t % 5);
}

/// Return t of a calm series, whose sd is 1.
inline double wiggle(int t) {
  return std::sqrt(2) * std::sin(1.0 + t * t);
}

inline double price(int t) {
  double sum = 0;
  for (int k = 1; k <= t; ++k) {
    sum += wiggle(k);
  }
  return 50 * std::exp(sum / 100);
}

/// Rows `first` to `last` under a header. A NaN is written as missing.
inline std::string table(int first, int last, const std::function<double(int)>& value = price,
                         const std::function<std::string(int)>& date = trading_day,
                         const std::string& header = "Date,Close") {
  std::string text = header + "\n";
  for (int t = first; t <= last; ++t) {
    text += fmt::format("{},{:.6f}\n", date(t), value(t));
  }
  return text;
}

inline Series read_text(const std::string& text, const InputOptions& options = {}) {
  return read_series(Scratch().write("series.csv", text), options);
}

inline std::vector<double> values_of(const Series& series) {
  std::vector<double> values;
  for (const Observation& observation : series.returns) {
    values.push_back(observation.y);
  }
  return values;
}

}  // namespace svpf::test
