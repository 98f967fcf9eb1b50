#include "host/io/input/numbers.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <string>

#include "host/text/text.hpp"

namespace svpf::detail {
namespace {

using namespace std::string_view_literals;

constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();
constexpr std::size_t kLongest = 400;

constexpr std::array kCurrencies{"US$"sv, "R$"sv,  "C$"sv,  "A$"sv,  "HK$"sv, "$"sv, "€"sv,
                                 "£"sv,   "¥"sv,   "₹"sv,   "₩"sv,   "₽"sv, "₺"sv, "USD"sv,
                                 "EUR"sv, "GBP"sv, "CHF"sv, "JPY"sv, "kr"sv,  "zł"sv};
constexpr std::array kMinuses{"-"sv, "\u2212"sv, "\u2013"sv};
/// Thousands separators in either convention: apostrophes, and plain, no-break and thin spaces.
constexpr std::array kGaps{"'"sv, "\u2019"sv, " "sv, "\u00A0"sv, "\u202F"sv, "\u2009"sv};

template <class List>
bool take_prefix(std::string_view& text, const List& prefixes) {
  const auto found = std::find_if(prefixes.begin(), prefixes.end(),
                                  [&](std::string_view p) { return text.starts_with(p); });
  text.remove_prefix(found != prefixes.end() ? found->size() : 0);
  return found != prefixes.end();
}

template <class List>
bool take_suffix(std::string_view& text, const List& suffixes) {
  const auto found = std::find_if(suffixes.begin(), suffixes.end(),
                                  [&](std::string_view s) { return text.ends_with(s); });
  if (found == suffixes.end()) {
    return false;
  }
  text.remove_suffix(found->size());
  take_suffix(text, kGaps);
  return true;
}

double parse_plain(std::string_view text) {
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc{} && end == text.data() + text.size() && std::isfinite(value) ? value
                                                                                          : kNaN;
}

/// Groups must be whole: three digits in the last, and two (as in India) or three before it.
double parse_grouped(std::string_view text, char decimal, std::string_view thousands) {
  std::string plain;
  for (int groups = 0;; ++groups) {
    const std::size_t digits = std::min(text.find_first_not_of("0123456789"), text.size());
    plain += text.substr(0, digits);
    text.remove_prefix(digits);
    const bool more = take_prefix(text, std::array{thousands}) || take_prefix(text, kGaps);
    const bool whole = groups == 0 ? !more || (digits >= 1 && digits <= 3 && plain[0] != '0')
                                   : digits == 3 || (more && digits == 2 && decimal == '.');
    if (!whole) {
      return kNaN;
    }
    if (!more) {
      break;
    }
  }
  if (text.starts_with(decimal)) {
    plain += '.';
    text.remove_prefix(1);
  }
  const bool clean = text.find_first_not_of("0123456789eE+-") == std::string_view::npos;
  plain += text;
  return clean && !plain.starts_with('-') ? parse_plain(plain) : kNaN;
}

}  // namespace

Number parse_number(std::string_view cell) {
  Number number;
  if (cell.empty() || cell.size() > kLongest) {
    return number;
  }
  bool negative = cell.size() > 2 && cell.front() == '(' && cell.back() == ')';
  cell = negative ? trim(cell.substr(1, cell.size() - 2)) : cell;
  if (!cell.empty() && !is_digit(cell.back())) {
    number.percent = take_suffix(cell, std::array{"%"sv});
    take_suffix(cell, kCurrencies);
  }
  if (!cell.empty() && !is_digit(cell.front())) {
    const auto take_sign = [&] {
      const bool minus = !negative && take_prefix(cell, kMinuses);
      negative = negative || minus;
      return minus || take_prefix(cell, std::array{"+"sv});
    };
    const bool has_sign = take_sign();
    if (take_prefix(cell, kCurrencies)) {
      cell = trim(cell);
      if (!has_sign) {
        take_sign();
      }
    }
  }
  const double sign = negative ? -1 : 1;
  number.with_point = sign * parse_grouped(cell, '.', ",");
  number.with_comma = sign * parse_grouped(cell, ',', ".");
  return number;
}

bool is_missing(std::string_view cell) {
  constexpr std::array kWords{""sv,       "."sv,    "-"sv,        "--"sv,   "\u2014"sv,
                              "\u2013"sv, "na"sv,   "n/a"sv,      "#n/a"sv, "n.a."sv,
                              "nan"sv,    "-nan"sv, "nd"sv,       "null"sv, "none"sv,
                              "<na>"sv,   "#na"sv,  "#n/a n/a"sv, "#nv"sv,  "\\n"sv};
  return cell.size() <= 8 && (cell.empty() || !is_digit(cell.back())) &&
         std::find(kWords.begin(), kWords.end(), lower(cell)) != kWords.end();
}

}  // namespace svpf::detail
