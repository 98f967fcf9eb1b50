#include "host/cli/values.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cmath>

#include "host/text/text.hpp"

namespace svpf::detail {

double parse_real(const std::string& text) {
  const std::string_view digits = trim(text);
  double value = 0;
  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), value);
  if (error != std::errc{} || end != digits.end() || !std::isfinite(value)) {
    throw InputError(fmt::format("'{}' is not a number", printable(text)));
  }
  return value;
}

std::uint64_t parse_count(const std::string& text, std::uint64_t least, std::uint64_t most) {
  std::string digits = text;
  std::erase(digits, '_');
  std::uint64_t count = 0;
  const char* const last = digits.data() + digits.size();
  const auto [end, error] = std::from_chars(digits.data(), last, count);
  bool whole = error == std::errc{} && end == last;
  if (!whole) {
    const double value = parse_real(digits);
    whole = value >= 0 && value < 0x1p53 && value == std::floor(value);
    count = whole ? static_cast<std::uint64_t>(value) : 0;
  }
  if (!whole || count < least || count > most) {
    throw InputError(
        fmt::format("give a whole number from {} to {}, not '{}'", least, most, printable(text)));
  }
  return count;
}

std::vector<std::string> parse_list(const std::string& text, char separator) {
  std::vector<std::string_view> items;
  split(text, separator, items);
  return {items.begin(), items.end()};
}

}  // namespace svpf::detail
