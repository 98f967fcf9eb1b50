// The dates of values that a program gives, read as a file's column of them would be.
#pragma once

#include "host/text/dates.hpp"

namespace svpf::detail {

struct LabelDates {
  std::vector<Stamp> stamps;  ///< one for each label, or none
  std::string doubt;          ///< why there are none, if the labels look like time
};

/// `name` is that of their column, and may be empty. Throws InputError for another calendar.
LabelDates dates_of_labels(std::span<const std::string> labels, const std::string& name);

}  // namespace svpf::detail
