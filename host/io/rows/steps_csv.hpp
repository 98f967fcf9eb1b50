#pragma once

#include "svpf/filter.hpp"

namespace svpf::detail {

/// "99" for 0.99, as in `var_99`.
std::string level_name(double level);

/// The event's names, between spaces.
std::string event_names(const Events& events);

/// The columns of numbers. In a file, `time` comes first, and `event` before number `event_at`.
struct StepColumns {
  std::vector<std::string> names;
  std::size_t event_at;
};
StepColumns step_columns(const Filter& filter);
StepColumns step_columns(const Binding& model, const Options& options);
/// NaN where the estimate has none.
std::vector<double> step_numbers(const Estimate& estimate);

/// A filter's header, and one row for an estimate. No cell holds a user's text: times are written
/// anew in ISO 8601, so none can become a spreadsheet formula.
std::string step_header(const Filter& filter);
std::string step_row(const Estimate& estimate, int digits = 9);
/// The same from its numbers before the event, and after it.
std::string step_row(std::string_view time, std::span<const double> before, std::string_view events,
                     std::span<const double> after, int digits);

}  // namespace svpf::detail
