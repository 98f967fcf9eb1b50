#include "host/io/input/ledger.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/text/message.hpp"

namespace svpf::detail {
namespace {

bool same_value(const Row& a, const Row& b) {
  return a.value == b.value || (std::isnan(a.value) && std::isnan(b.value));
}

bool has_value(const Row& row) {
  return !std::isnan(row.value);
}

/// Where among the `old` rows a file without dates begins, judged by its values.
std::size_t align_by_values(std::span<const Row> old, std::span<const Row> file) {
  constexpr std::size_t kEvidence = 5;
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

[[noreturn]] void refuse(const std::string& what) {
  throw InputError(message(
      "history has changed since the checkpoint: {}. Restore it, or run again without <resume>",
      what));
}

}  // namespace

void Ledger::open(const Format& found, std::span<const Row> first_rows) {
  format = found;
  if (!options.demean) {
    return;
  }
  check(first_rows);
  double sum = 0;
  double count = 0;
  for (const Observation& observation : Ledger{.format = found}.append(first_rows)) {
    sum += std::isnan(observation.y) ? 0 : observation.y;
    count += std::isnan(observation.y) ? 0 : 1;
  }
  mean = count > 0 ? sum / count : 0;
}

bool Ledger::adopt(std::span<const Row> first_rows, const std::string& time) {
  const std::optional<DateReadings> date = parse_date(time);
  if (!format.dated || !date) {
    return false;
  }
  const std::int64_t reached = date->in(DateOrder::ymd).universal();
  const auto old =
      first_rows.first(std::count_if(first_rows.begin(), first_rows.end(), [&](const Row& row) {
        return row.stamp.universal() <= reached;
      }));
  if (!old.empty() && old.back().stamp.universal() != reached) {
    throw InputError(fmt::format(
        "the checkpoint ends at {}, and the input has earlier rows but not that one; give the "
        "series that it was made from",
        time));
  }
  check(old);
  append(old);
  return true;
}

void Ledger::check(std::span<const Row> fresh) const {
  const auto bad =
      std::find_if(fresh.begin(), fresh.end(), [](const Row& r) { return r.value <= 0; });
  if (format.kind == SeriesKind::prices && bad != fresh.end()) {
    throw InputError(message(
        "{}: the price {} is not positive, so it has no log return. Leave it out with <from>, <to> "
        "or <missing={}>; or give <kind=returns> if these are returns",
        bad->where(), bad->value, bad->value));
  }
}

std::vector<Observation> Ledger::append(std::span<const Row> fresh) {
  const auto before = std::find_if(rows.rbegin(), rows.rend(), has_value);
  double price = before != rows.rend() ? before->value : kMissing;
  std::vector<Observation> observations;
  for (const Row& row : fresh) {
    if (format.kind == SeriesKind::returns) {
      observations.push_back({row.value - mean, row.stamp.iso()});
    } else if (has_value(row)) {
      if (!std::isnan(price)) {
        observations.push_back(
            {100 * (std::log(row.value) - std::log(price)) - mean, row.stamp.iso()});
      }
      price = row.value;
    }
  }
  rows.insert(rows.end(), fresh.begin(), fresh.end());
  return observations;
}

void Ledger::take_back(std::size_t count) {
  for (; count > 0; rows.pop_back()) {
    count -= format.kind == SeriesKind::returns || has_value(rows.back()) ? 1 : 0;
  }
}

std::size_t Ledger::overlap(std::span<const Row> file, std::optional<std::size_t>& known) const {
  if (file.empty()) {
    return 0;
  }
  const auto time = [](const Row& row) { return row.stamp.universal(); };
  if (!known) {
    const auto earlier = [&](const Row& row) { return time(row) < time(file.front()); };
    known = format.dated ? std::partition_point(rows.begin(), rows.end(), earlier) - rows.begin()
                         : align_by_values(rows, file);
  }
  std::size_t matched = 0;
  for (std::size_t& at = *known; matched < file.size() && at < rows.size(); ++matched, ++at) {
    const Row& row = file[matched];
    if (time(row) < time(rows[at])) {
      refuse(row.where() + " was not there");
    }
    if (time(row) > time(rows[at])) {
      refuse(fmt::format("the row of {} is gone", rows[at].stamp.iso()));
    }
    if (!same_value(row, rows[at])) {
      refuse(fmt::format("{} was {} and is now {}", row.where(), rows[at].value, row.value));
    }
  }
  *known = matched < file.size() ? SIZE_MAX : *known;
  return matched;
}

}  // namespace svpf::detail
