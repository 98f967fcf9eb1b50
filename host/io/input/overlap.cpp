#include "host/io/input/overlap.hpp"

#include <algorithm>
#include <cmath>

#include "host/text/message.hpp"

namespace svpf::detail {
namespace {

/// Vendors adjust prices in float32, and may print more digits than that holds.
constexpr double kVendorError = 1e-6;
constexpr std::size_t kEvidence = 5;  ///< rows that must agree to place a file without dates

bool same_value(const Row& a, const Row& b) {
  return a.value == b.value || (std::isnan(a.value) && std::isnan(b.value));
}

bool has_value(const Row& row) {
  return !std::isnan(row.value);
}

/// Where among the `old` rows a file without dates begins, judged by its values.
std::size_t align_by_values(std::span<const Row> old, std::span<const Row> file) {
  const std::size_t shared = std::min(old.size(), file.size());
  std::size_t equal = 0;
  for (std::size_t i = 0; i < shared; ++i) {
    equal += same_value(old[i], file[i]) ? 1 : 0;
  }
  if (2 * equal > shared && shared >= std::min<std::size_t>(old.size(), 3)) {
    return 0;
  }
  // A window that has moved on still holds the last old rows, unless they are all alike.
  const auto tail = old.last(std::min(old.size(), kEvidence));
  const auto found = std::search(file.begin(), file.end(), tail.begin(), tail.end(), same_value);
  const auto alike = [&](const Row& row) { return same_value(row, tail.front()); };
  if (found == file.end() || std::all_of(tail.begin(), tail.end(), alike)) {
    return old.size();
  }
  return old.size() - std::min<std::size_t>(old.size(), found - file.begin() + tail.size());
}

double log_return(double before, double price) {
  return 100 * std::log(price / before);
}

/// The same where the file's digits or its level have changed, judged by the last old rows.
std::size_t align_roughly(const SeenRows& seen, std::span<const Row> file, const Precision& was,
                          const Precision& is) {
  const std::span<const Row> old = seen.rows;
  const auto agree = [&](std::size_t i, std::size_t j) {
    const double a = old[i].value;
    const double b = file[j].value;
    if (seen.format.kind == SeriesKind::returns) {
      return std::abs(a - b) <= was.of_value(a) + is.of_value(b) && std::abs(a) > was.of_value(a);
    }
    const double y = log_return(seen.price_before(i), a);
    const double slack = was.of_return(a, a) + is.of_return(b, b);
    return std::abs(y - log_return(file[j - 1].value, b)) <= slack && std::abs(y) > slack;
  };
  // Flat rows prove nothing, so the evidence is a majority of twice as many.
  const std::size_t span = 2 * kEvidence;
  for (std::size_t end = span + 1; end <= std::min(file.size(), old.size()); ++end) {
    std::size_t agreed = 0;
    for (std::size_t back = 1; back <= span; ++back) {
      agreed += agree(old.size() - back, end - back) ? 1 : 0;
    }
    if (agreed >= span - 2) {
      return old.size() - end;
    }
  }
  return old.size();
}

[[noreturn]] void refuse(const std::string& what, bool last = false) {
  throw InputError(
      message(
          "history has changed since the checkpoint: {}. Restore it, or run again without <resume>",
          what) +
      message(
          last ? ". If that last bar was unfinished, leave such a bar out with <to> whenever you "
                 "save a checkpoint"
               : ""));
}

}  // namespace

Precision::Precision(std::span<const Row> rows) {
  for (const Row& row : rows.last(std::min<std::size_t>(rows.size(), 1000))) {
    const auto rest = [&] { return std::abs(std::remainder(row.value / last_digit_, 1)); };
    while (last_digit_ > 1e-30 && rest() > 1e-12 * std::abs(row.value / last_digit_)) {
      last_digit_ /= 10;
    }
  }
}

double Precision::of_value(double value) const {
  return 0.51 * last_digit_ + kVendorError * std::abs(value);
}

double Precision::of_return(double before, double price) const {
  return 100 * (of_value(before) / before + of_value(price) / price);
}

void Overlap::begin(const SeenRows& seen, std::span<const Row> file) {
  const std::vector<Row>& rows = seen.rows;
  begun_ = true;
  old_ = Precision(rows);
  new_ = file.size() >= 10 ? Precision(file) : old_;
  if (seen.format.dated) {
    const std::int64_t first = file.front().stamp.universal();
    const auto earlier = [&](const Row& row) { return row.stamp.universal() < first; };
    at_ = std::partition_point(rows.begin(), rows.end(), earlier) - rows.begin();
  } else if (at_ = align_by_values(rows, file); at_ == rows.size()) {
    at_ = align_roughly(seen, file, old_, new_);
  }
  from_start_ = at_ == 0;
  const auto shared = std::span(rows).subspan(at_).first(std::min(rows.size() - at_, file.size()));
  if (std::ranges::none_of(file, has_value) && std::ranges::count_if(shared, has_value) > 1) {
    throw InputError(
        "its column is empty, where the checkpoint has values. A download may have failed, so "
        "fetch it again");
  }
}

void Overlap::compare(const SeenRows& seen, const Row& row) {
  const Row& old = seen.rows[at_];
  if (row.stamp.universal() < old.stamp.universal()) {
    refuse(row.where() + " was not there");
  }
  if (row.stamp.universal() > old.stamp.universal()) {
    refuse(fmt::format("the row of {} is gone", old.stamp.iso()));
  }
  for (int k = 0; k < std::min(row.input_count, old.input_count); ++k) {
    if (std::abs(row.inputs[k] - old.inputs[k]) > kVendorError * std::abs(old.inputs[k])) {
      refuse(fmt::format("input {} of {} was {} and is now {}", k + 1, row.where(), old.inputs[k],
                         row.inputs[k]));
    }
  }
  bool changed = has_value(row) != has_value(old);
  std::string effect;
  if (seen.format.kind == SeriesKind::returns) {
    changed |=
        std::abs(row.value - old.value) > old_.of_value(old.value) + new_.of_value(row.value);
  } else if (has_value(row)) {
    const double before = seen.price_before(at_);
    const double was = log_return(before, old.value);
    const double is = log_return(price_, row.value);
    if (std::abs(is - was) >
        old_.of_return(before, old.value) + new_.of_return(price_, row.value)) {
      changed = true;
      effect = fmt::format(", so its return was {:.6g} and is now {:.6g}", was, is);
    }
    changed |= row.value <= 0;
    price_ = row.value;
  }
  if (changed) {
    refuse(fmt::format("{} was {} and is now {}{}", row.where(), old.value, row.value, effect),
           at_ + 1 == seen.rows.size() && seen.format.dated);
  }
  // A range is the log of a ratio of two rounded prices.
  const double rounding =
      seen.format.kind == SeriesKind::prices
          ? (old_.of_return(old.value, old.value) + new_.of_return(row.value, row.value)) / 50
          : 0;
  const float was = old.measure > 0 ? old.measure : 0;
  const float is = row.measure > 0 ? row.measure : 0;
  if ((seen.options.measures || (was > 0 && is > 0)) &&
      std::abs(is - was) > 0.02 * was + rounding) {
    refuse(fmt::format("the range or realized measure of {} was {:.4g} and is now {:.4g}",
                       row.where(), was, is),
           at_ + 1 == seen.rows.size() && seen.format.dated);
  }
}

std::size_t Overlap::count(const SeenRows& seen, std::span<const Row> file) {
  last_price_ = kMissing;
  if (!begun_ && !file.empty()) {
    begin(seen, file);
  }
  const std::vector<Row>& rows = seen.rows;
  // A dated row without a price gives no return, so either side may lack it.
  const bool lenient = seen.format.dated && seen.format.kind == SeriesKind::prices;
  std::size_t matched = 0;
  while (matched < file.size() && at_ < rows.size()) {
    const Row& row = file[matched];
    if (lenient && !has_value(rows[at_])) {
      ++at_;
    } else if (lenient && !has_value(row) && row.stamp.universal() < rows[at_].stamp.universal()) {
      ++matched;
    } else {
      compare(seen, row);
      ++at_;
      ++matched;
    }
  }
  if (begun_ && at_ == rows.size()) {
    last_price_ = price_;
    whole_ = from_start_;
    at_ = SIZE_MAX;
  }
  return matched;
}

}  // namespace svpf::detail
