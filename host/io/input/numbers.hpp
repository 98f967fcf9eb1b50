#pragma once

#include <cmath>
#include <limits>
#include <string_view>

namespace svpf::detail {

/// A cell read both ways. A reading that does not fit the text is NaN.
struct Number {
  double with_point = std::numeric_limits<double>::quiet_NaN();  ///< 1,234.5
  double with_comma = std::numeric_limits<double>::quiet_NaN();  ///< 1.234,5
  bool percent = false;

  [[nodiscard]] bool valid() const { return !std::isnan(with_point) || !std::isnan(with_comma); }
};

/// Allows a sign or accountants' brackets, thousands separators, a currency and a percent sign.
Number parse_number(std::string_view cell);

/// Blank, NA, null, a full stop and their kin.
bool is_missing(std::string_view cell);

}  // namespace svpf::detail
