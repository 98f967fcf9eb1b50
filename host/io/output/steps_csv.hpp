#pragma once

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

/// A filter's header, and one row for an estimate. No cell holds a user's text: times are written
/// anew in ISO 8601, so none can become a spreadsheet formula.
std::string step_header(const Filter& filter);
std::string step_row(const Estimate& estimate);

}  // namespace svpf::detail
