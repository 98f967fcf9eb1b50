#pragma once

#include <optional>

#include "host/io/output/text_file.hpp"
#include "svpf/filter.hpp"

namespace svpf::detail {

/// "99" for 0.99, as in `var_99`.
std::string level_name(double level);

/// The event's names, between spaces.
std::string event_names(const Events& events);

/// The columns between `time` and `event`, and an estimate's numbers in them.
std::vector<std::string> step_columns(const Filter& filter);
std::vector<double> step_numbers(const Estimate& estimate);

std::vector<std::string> smoothed_columns();
std::vector<double> smoothed_numbers(const Smoothed& smoothed);
std::string smoothed_csv(std::span<const std::string> times, std::span<const Smoothed> smoothed);

/// Writes one row for each estimate. No cell holds a user's text: times are written anew in ISO
/// 8601, so none can become a spreadsheet formula.
class StepsCsv {
 public:
  /// If the file already has a row for the time `after`, it is continued from there.
  StepsCsv(const std::string& path, const Filter& filter, const std::optional<std::string>& after);

  void write(const Estimate& estimate);

 private:
  std::string header_;
  bool continues_;
  TextFile file_;
};

}  // namespace svpf::detail
