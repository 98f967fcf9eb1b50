// From the text of an option to its value.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "host/text/names.hpp"
#include "svpf/errors.hpp"

namespace svpf::detail {

double parse_real(const std::string& text);
/// Takes 1000000, 1_000_000 and 1e6 alike.
std::uint64_t parse_count(const std::string& text, std::uint64_t least, std::uint64_t most);
std::vector<std::string> parse_list(const std::string& text, char separator = ',');

/// The names of an enum's values, as "a|b|c".
template <class Enum>
std::string choices() {
  std::string text;
  for (const auto& entry : names(Enum{})) {
    text += (text.empty() ? "" : "|") + entry.first;
  }
  return text;
}

template <class Enum>
Enum parse_name(const std::string& text) {
  if (const std::optional<Enum> value = value_named<Enum>(text)) {
    return *value;
  }
  throw InputError("'" + text + "' is not one of " + choices<Enum>());
}

}  // namespace svpf::detail
