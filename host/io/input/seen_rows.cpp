#include "host/io/input/seen_rows.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <utility>

#include "host/text/message.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {
namespace {

/// A return this small is the noise of prices that were adjusted in float32.
constexpr double kLastDigits = 5e-5;

/// An entry of `skip`: a day, a moment, or for rows without dates a return's number.
class Skip {
 public:
  std::string text;

  explicit Skip(const std::string& given) : text(given), stamp_(stamp_of(text)) {
    const char* const end = text.data() + text.size();
    if (counts() && (std::from_chars(text.data(), end, number_).ptr != end || number_ == 0)) {
      throw InputError(
          message("<skip> takes a date like 2020-01-31, or without dates a return's number, and "
                  "among many series NAME= before either; not '{}'",
                  printable(text)));
    }
  }

  [[nodiscard]] bool counts() const { return !stamp_.dated(); }
  [[nodiscard]] bool matches(const Stamp& stamp, std::size_t number) const {
    if (counts()) {
      return !stamp.dated() && number == number_;
    }
    return stamp_.clock.present ? stamp.local() == stamp_.local() : stamp.day == stamp_.day;
  }

 private:
  Stamp stamp_;
  std::size_t number_ = 0;
};

}  // namespace

SeenRows SeenRows::of(std::span<const Observation> returns) {
  SeenRows seen{.format = {.dated = !returns.empty() && stamp_of(returns[0].time).dated()}};
  for (const Observation& each : returns) {
    Row row{seen.format.dated ? stamp_of(each.time) : Stamp(), each.y, 0,
            static_cast<float>(each.measure)};
    row.set_inputs(each.inputs);
    if (!each.more.empty()) {
      throw InputError("among many series, each has one observation a step");
    }
    if (seen.format.dated && !seen.rows.empty() &&
        (!row.stamp.dated() || row.stamp.universal() <= seen.rows.back().stamp.universal())) {
      throw InputError(message("the dates must rise, and '{}' follows {}", printable(each.time),
                               seen.rows.back().stamp.iso()));
    }
    seen.rows.push_back(row);
  }
  return seen;
}

void SeenRows::open(const Format& found, std::span<const Row> first_rows, bool whole) {
  format = found;
  if (!options.demean && options.skip.empty()) {
    return;
  }
  check(first_rows);
  const SeenRows first{options, format, 0, {first_rows.begin(), first_rows.end()}};
  std::vector<Skip> unused(options.skip.begin(), options.skip.end());
  std::size_t number = 0;
  double sum = 0;
  double count = 0;
  first.walk(0, [&](std::size_t row, double y) {
    ++number;
    std::erase_if(unused,
                  [&](const Skip& skip) { return skip.matches(first.rows[row].stamp, number); });
    sum += std::isnan(y) ? 0 : y;
    count += std::isnan(y) ? 0 : 1;
  });
  if (whole && !unused.empty()) {
    throw InputError(message("<skip> names {}, and there is no such return", unused.front().text));
  }
  mean = options.demean && count > 0 && mean == 0 ? sum / count : mean;
}

void SeenRows::check_inputs(std::span<const Row> fresh) const {
  const bool prices = format.kind == SeriesKind::prices;
  bool first = true;  // A first price has no return, and nor has a missing one.
  for (const Row& row : options.inputs.empty() ? std::span<const Row>() : fresh) {
    if (prices && (std::isnan(row.value) || std::exchange(first, false))) {
      continue;
    }
    for (std::size_t k = 0; k < std::min<std::size_t>(row.input_count, options.inputs.size());
         ++k) {
      if (std::isnan(row.inputs[k])) {
        throw InputError(
            message("{}: the input '{}' is missing or out of range. A model needs its "
                    "inputs at every return, so fill it in or leave the row out",
                    row.where(), printable(options.inputs[k])));
      }
    }
  }
}

void SeenRows::check(std::span<const Row> fresh) const {
  check_inputs(fresh);
  const auto bad =
      std::find_if(fresh.begin(), fresh.end(), [](const Row& r) { return r.value <= 0; });
  if (format.kind == SeriesKind::prices && bad != fresh.end()) {
    throw InputError(message(
        "{}: the price {} is not positive, so it has no log return. Leave it out with <from>, <to> "
        "or <missing={}>; or give <kind=returns> if these are returns",
        bad->where(), bad->value, bad->value));
  }
  const std::vector<Skip> skips(options.skip.begin(), options.skip.end());
  for (std::size_t t = 0; t < fresh.size() && options.simple_returns; ++t) {
    const Row& row = fresh[t];
    const auto skipped = [&](const Skip& skip) {
      return skip.matches(row.stamp, t + 1) || skip.matches(row.stamp, rows.size() + t + 1);
    };
    if (fraction(row.value) <= -1 && std::ranges::none_of(skips, skipped)) {
      throw InputError(
          fraction(row.value) == -1
              ? message("{}: the return {} is a total loss, which has no log return. Leave it out "
                        "with <skip={}>",
                        row.where(), row.value,
                        row.stamp.dated() ? row.stamp.iso() : std::to_string(rows.size() + t + 1))
              : message("{}: the return {} is more than a total loss. <simple_returns> takes "
                        "fractions, so divide percentages by 100",
                        row.where(), row.value));
    }
  }
}

double SeenRows::price_before(std::size_t row) const {
  for (; row > 0; --row) {
    const auto join = std::ranges::lower_bound(joins, row, {}, &Join::row);
    if (join != joins.end() && join->row == row) {
      return join->price;
    }
    if (!std::isnan(rows[row - 1].value)) {
      return rows[row - 1].value;
    }
  }
  return kMissing;
}

void SeenRows::walk(std::size_t first,
                    const std::function<void(std::size_t, double)>& visit) const {
  const std::vector<Skip> skips(options.skip.begin(), options.skip.end());
  const std::size_t start = std::ranges::any_of(skips, &Skip::counts) ? 0 : first;
  std::size_t number = 0;
  for (std::size_t row = start; row < rows.size(); ++row) {
    double y = rows[row].value;
    if (format.kind == SeriesKind::prices) {
      y = std::isnan(y) ? y : 100 * (std::log(y) - std::log(price_before(row)));
    }
    y = options.simple_returns ? 100 * std::log1p(fraction(y)) : y;
    const bool still = std::abs(y) <= (format.kind == SeriesKind::prices ? kLastDigits : 0);
    if ((format.kind == SeriesKind::prices && std::isnan(y)) || (options.drop_stale && still)) {
      continue;
    }
    ++number;
    const auto skipped = [&](const Skip& skip) { return skip.matches(rows[row].stamp, number); };
    if (row >= first) {
      visit(row, std::ranges::any_of(skips, skipped) ? kMissing : y - mean);
    }
  }
}

std::vector<Dated> SeenRows::returns(std::size_t first) const {
  std::vector<Dated> observations;
  observations.reserve(rows.size() - first);
  walk(first, [&](std::size_t row, double y) {
    observations.push_back({rows[row].observation(y), rows[row].stamp});
  });
  return observations;
}

std::vector<Observation> SeenRows::observations() const {
  std::vector<Observation> all;
  all.reserve(rows.size());
  walk(0, [&](std::size_t row, double y) { all.push_back(rows[row].observation(y)); });
  return all;
}

std::vector<Dated> SeenRows::append(std::span<const Row> fresh) {
  rows.insert(rows.end(), fresh.begin(), fresh.end());
  return returns(rows.size() - fresh.size());
}

void SeenRows::take_back(std::size_t count) {
  for (; count > 0; rows.pop_back()) {
    walk(rows.size() - 1, [&](std::size_t /*row*/, double /*y*/) { --count; });
  }
}

std::size_t SeenRows::missing_at_end() const {
  const auto has_value = [](const Row& row) { return !std::isnan(row.value); };
  return std::find_if(rows.rbegin(), rows.rend(), has_value) - rows.rbegin();
}

void SeenRows::reopen() {
  if (format.kind == SeriesKind::prices) {
    rows.resize(rows.size() - missing_at_end());
  }
}

void SeenRows::join(double price) {
  if (format.kind == SeriesKind::prices && price > 0 && price != price_before(rows.size())) {
    std::erase_if(joins, [&](const Join& join) { return join.row >= rows.size(); });
    joins.push_back({rows.size(), price});
  }
}

}  // namespace svpf::detail
