#include "host/io/input/doubts.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "host/io/input/columns.hpp"
#include "host/io/input/measure_doubts.hpp"
#include "host/io/input/series_kind.hpp"
#include "host/scales/calendar.hpp"
#include "host/text/message.hpp"

namespace svpf::detail {
namespace {

using Doubt = std::optional<Message>;

constexpr std::size_t kFewest = 30;  ///< values from which their pattern is judged
constexpr std::size_t kMostJumpsNamed = 10;
constexpr double kLeastJump = 35;  ///< a little under a split of three for two

/// The returns that are not missing.
struct Returns {
  const SeenRows& seen;
  std::vector<double> y{};
  std::vector<std::uint32_t> rows{};
  std::vector<std::uint32_t> numbers{};  ///< from 1, missing ones included

  [[nodiscard]] std::string label(std::size_t t) const {
    const Stamp& stamp = seen.rows[rows[t]].stamp;
    return stamp.day != Stamp::kNoDay ? stamp.iso() : std::to_string(numbers[t]);
  }
  [[nodiscard]] std::span<const double> before(std::size_t t, std::size_t count) const {
    return std::span(y).first(t).last(std::min(t, count));
  }
  [[nodiscard]] std::span<const double> from(std::size_t t, std::size_t count) const {
    const auto rest = std::span(y).subspan(std::min(t, y.size()));
    return rest.first(std::min(rest.size(), count));
  }
};

/// An sd that outliers and stale prices do not move; 0 if nothing moves.
double usual_size(std::span<const double> values, double but = 0) {
  std::vector<double> sizes;
  for (std::size_t t = 0; t < values.size(); t += 1 + values.size() / 10'000) {
    if (values[t] != 0 && values[t] != but) {
      sizes.push_back(std::abs(values[t]));
    }
  }
  const auto middle = sizes.begin() + std::ssize(sizes) / 2;
  std::nth_element(sizes.begin(), middle, sizes.end());
  return sizes.empty() ? 0 : 1.48 * *middle;
}

struct Pattern {
  double mean = 0;
  double sd = 0;
  double persistence = 0;  ///< the correlation of each value with the next

  explicit Pattern(std::span<const double> values) {
    const auto count = static_cast<double>(values.size());
    mean = std::reduce(values.begin(), values.end()) / count;
    double squares = 0;
    for (std::size_t t = 0; t < values.size(); ++t) {
      squares += square(values[t] - mean);
      persistence += t > 0 ? (values[t] - mean) * (values[t - 1] - mean) : 0;
    }
    sd = std::sqrt(squares / count);
    persistence /= squares;
  }
};

/// Like -99.99 or 9999.
bool is_all_nines(double value) {
  const double size = std::abs(value);
  return size >= 99 && size < 1e10 &&
         std::abs(size + 1 - std::pow(10, std::round(std::log10(size)))) < 1 &&
         fmt::to_string(size).find_first_not_of("9.") == std::string::npos;
}

Doubt missing_code(const SeenRows& seen, std::span<const double> values) {
  std::map<double, std::size_t> codes;
  for (std::size_t t = 0; t < values.size(); ++t) {
    const double value = values[t];
    const auto near = [&](std::size_t k) {
      return k < values.size() && values[k] != value && std::abs(values[k] / value - 1) < 0.5;
    };
    if (!near(t - 1) && !near(t + 1) && is_all_nines(value)) {
      ++codes[value];
    }
  }
  for (const auto& [code, count] : codes) {
    const double ratio = std::abs(code) / usual_size(values, code);
    const bool of_prices = seen.format.kind == SeriesKind::prices;
    if (std::isfinite(ratio) && (of_prices ? ratio > 2 || ratio < 0.3 : ratio > 4)) {
      return message(
          "The value {} stands in {} of the rows, far from the others, and looks like a "
          "code for a missing value. If it is, give <missing={}>.",
          code, count, fmt::to_string(code));
    }
  }
  return std::nullopt;
}

/// Values that are neither prices nor returns, or that are the other of the two.
Doubt wrong_kind(const SeenRows& seen, std::span<const double> values) {
  const bool as_returns = seen.format.kind == SeriesKind::returns;
  const std::string subject = seen.format.column.empty()
                                  ? "The values"
                                  : fmt::format("The values of '{}'", seen.format.column);
  const Pattern pattern(values);
  const bool many = values.size() >= kFewest;
  if (many && !seen.options.demean && std::abs(pattern.mean - 1) < 0.05 && pattern.sd > 1e-3 &&
      pattern.sd < 0.2 && std::abs(pattern.persistence) < 0.4) {
    return message(
        "{} lie around {:.3f} and do not wander, so they look like price ratios. If they "
        "are, give <kind=returns> and <demean>, which takes off the 1.",
        subject, pattern.mean);
  }
  const bool ratios = many && std::abs(pattern.mean - 1) < 0.05 && pattern.persistence < 0.4;
  if (as_returns && may_be_interest(values, seen.format.among_returns)) {
    return std::nullopt;
  }
  if (as_returns && values.size() >= 5 && !ratios && moves_like_prices(values)) {
    return about(
        Message::Topic::prices,
        message("{} are read as returns, but look like prices. If they are, give <kind=prices>.",
                subject));
  }
  if (as_returns && many && pattern.persistence > 0.85) {
    return message(
        "{} are read as returns, but look like levels: each has a correlation of {:.2f} "
        "with the next. If they are, give their changes in their place. If each return "
        "overlaps the one before, give those of single periods.",
        subject, pattern.persistence);
  }
  return std::nullopt;
}

/// Sums over k periods, taken every period, have a correlation of 1 - 1 / k. Signs are compared
/// too, since two large returns in a row can give that alone.
Doubt overlapping(const Returns& returns) {
  const std::vector<double>& y = returns.y;
  const Pattern pattern(y);
  const auto count = static_cast<double>(y.size());
  double alike = 0;
  for (std::size_t t = 1; t < y.size(); ++t) {
    alike += y[t] != y[t - 1] && (y[t] > pattern.mean) == (y[t - 1] > pattern.mean) ? 1 : 0;
  }
  if (!(pattern.persistence > 0.3 + 2 / std::sqrt(count)) || alike < 0.6 * count ||
      y.size() < kFewest || std::abs(pattern.mean) > pattern.sd) {
    return std::nullopt;
  }
  return message(
      "Each return has a correlation of {:.2f} with the next, as if it overlaps the one before and "
      "covers {:.0f} periods. The volatility a year is then too high. Give returns of single "
      "periods, or the prices.",
      pattern.persistence, 1 / (1 - pattern.persistence));
}

Doubt total_loss(const Returns& returns, std::span<const double> values) {
  const auto least = std::ranges::min_element(values);
  if (least == values.end() || (*least != -1 && *least != -100) ||
      -*least < 15 * usual_size(values) || returns.seen.options.simple_returns) {
    return std::nullopt;
  }
  const std::string time = returns.label(least - values.begin());
  return message(
      "At {} the return is {}, which as a simple return is a total loss. No volatility explains "
      "that. If it is one, give <skip={}>.",
      time, *least, time);
}

Doubt simple_in_percent(const SeenRows& seen, std::span<const double> values) {
  if (!seen.options.simple_returns || seen.format.percent || usual_size(values) < 0.2) {
    return std::nullopt;
  }
  return message(
      "<simple_returns> takes fractions, and the usual move would then be {:.0f}%. If these are "
      "percentages, divide them by 100.",
      100 * usual_size(values));
}

Doubt large_mean(const Returns& returns) {
  const Pattern pattern(returns.y);
  const double ratio = std::abs(pattern.mean) / pattern.sd;
  if (!std::isfinite(ratio) || ratio < 0.5 || returns.y.size() < kFewest ||
      ratio * std::sqrt(returns.y.size()) < 5) {
    return std::nullopt;
  }
  return message(
      "The returns have a mean of {:.3g}, which is {:.1f} times their sd, and would be "
      "read as volatility. Give <demean> to take it off.",
      pattern.mean, ratio);
}

Doubt filled_weekends(const Returns& returns) {
  std::array<std::size_t, 2> count{};
  std::array<std::size_t, 2> stale{};
  for (std::size_t t = 0; t < returns.y.size(); ++t) {
    const Stamp& stamp = returns.seen.rows[returns.rows[t]].stamp;
    const std::size_t weekend = stamp.day != Stamp::kNoDay && stamp.weekday() >= 5 ? 1 : 0;
    ++count[weekend];
    stale[weekend] += returns.y[t] == -returns.seen.mean ? 1 : 0;
  }
  if (stale[1] < 4 || 10 * stale[1] < 8 * count[1] || 2 * stale[0] > count[0]) {
    return std::nullopt;
  }
  return message(
      "{} of the {} returns on weekends are zero, so the weekends look filled with the "
      "last price. Give <drop_stale> to leave those rows out.",
      stale[1], count[1]);
}

/// The round factor by which return t moved the price, within its usual noise; else 0.
double round_factor(double y, double size) {
  for (const double factor : {1.5, 2.,  3.,  4.,  5.,  6.,  7.,   8.,  10., 12.,
                              15., 20., 25., 30., 40., 50., 100., 1e3, 1e4, 1e6}) {
    const double slack = std::clamp(3 * size, 1.0, factor < 2 ? 3.0 : factor < 100 ? 6.0 : 20.0);
    if (std::abs(std::abs(y) - 100 * std::log(factor)) < slack) {
      return factor;
    }
  }
  return 0;
}

/// A real crash is followed by wild days, and a split or a slip is not. Moves `t` past what it
/// names.
Doubt jump(const Returns& returns, std::size_t& t) {
  const double y = returns.y[t];
  const double before = usual_size(returns.before(t, 20));
  const double size = std::max(before, usual_size(returns.from(t + 2, 10)));
  if (size == 0 || std::abs(y) < 15 * size) {
    return std::nullopt;
  }
  const double factor = round_factor(y, size);
  const Message move = message("At {} the price is {} by {:.4g}", returns.label(t),
                               y > 0 ? "multiplied" : "divided", std::exp(std::abs(y) / 100));
  const Message cure = message("<skip={}>", returns.label(t));
  if (t + 1 < returns.y.size() && std::abs(y + returns.y[t + 1]) < 5 * size) {
    return move +
           message(", and at once comes back. That looks like {}. If so, give ",
                   factor >= 10 ? "a slip of units" : "a misprint") +
           cure + message(" and <skip={}>.", returns.label(++t));
  }
  if (factor == 0) {
    return std::nullopt;
  }
  const std::string split = factor < 2 ? "3 for 2" : fmt::format("{} for 1", factor);
  return move +
         message(". That looks like {}. If so, give ",
                 factor >= 100 ? "a change of units"
                               : fmt::format("a {}split of {}", y > 0 ? "reverse " : "", split)) +
         cure + message(".");
}

/// As when returns in percent are joined to fractions.
Doubt change_of_scale(const Returns& returns) {
  const std::size_t block = std::max(kFewest, returns.y.size() / 1000);
  for (std::size_t t = block; t + 2 * block <= returns.y.size(); t += block) {
    const double before = usual_size(returns.before(t, block));
    const double after = usual_size(returns.from(t + block, block));
    const double ratio = std::max(after / before, before / after);
    if (ratio > 50 && ratio < 200) {
      return message(
          "Between {} and {} the returns become {:.0f} times as {}. That looks like a "
          "change of units, such as from fractions to percent. If so, write them all one way.",
          returns.label(t - block), returns.label(t + 2 * block - 1), ratio,
          after > before ? "large" : "small");
    }
  }
  return std::nullopt;
}

Doubt early_end(const SeenRows& seen) {
  const std::size_t missing = seen.missing_at_end();
  if (!ended_early(seen)) {
    return std::nullopt;
  }
  const Row& last = seen.rows[seen.rows.size() - missing - 1];
  return message(
      "The series ends {}{} rows before the input does. The estimates rest on nothing later.",
      seen.format.dated ? fmt::format("at {}, ", last.stamp.iso()) : "", missing);
}

}  // namespace

bool ended_early(const SeenRows& seen) {
  const std::size_t missing = seen.missing_at_end();
  return missing >= 10 && missing < seen.rows.size();
}

std::vector<Message> doubts_about(const SeenRows& seen) {
  Returns returns{seen};
  std::uint32_t number = 0;
  seen.walk(0, [&](std::size_t row, double y) {
    if (++number; !std::isnan(y)) {
      returns.y.push_back(y);
      returns.rows.push_back(static_cast<std::uint32_t>(row));
      returns.numbers.push_back(number);
    }
  });
  std::vector<double> values(returns.rows.size());
  std::ranges::transform(returns.rows, values.begin(),
                         [&](auto row) { return seen.rows[row].value; });

  std::vector<Message> found;
  const auto add = [&](const Doubt& doubt, bool slip = false) {
    if (doubt) {
      found.push_back(slip ? about(Message::Topic::slip, *doubt) : *doubt);
    }
    return doubt.has_value();
  };
  add(early_end(seen));
  std::ranges::copy(doubts_about_measures(seen), std::back_inserter(found));
  // Either of these leaves the returns meaningless.
  if (add(missing_code(seen, values), true) || add(wrong_kind(seen, values))) {
    return found;
  }
  add(large_mean(returns));
  add(filled_weekends(returns));
  if (seen.format.kind == SeriesKind::returns) {
    add(change_of_scale(returns));
    add(overlapping(returns));
    add(total_loss(returns, values), true);
    add(simple_in_percent(seen, values));
    return found;
  }
  for (std::size_t t = 0; t < returns.y.size() && found.size() < kMostJumpsNamed; ++t) {
    add(std::abs(returns.y[t]) > kLeastJump ? jump(returns, t) : std::nullopt, true);
  }
  return found;
}

std::vector<Message> doubts_and_gaps(const SeenRows& seen) {
  Calendar calendar;
  ScaleEstimator scales;
  const Adjustments adjustments{.returns = true};
  seen.walk(0, [&](std::size_t row, double y) {
    const Dated observation{{y, seen.rows[row].stamp.iso()}, seen.rows[row].stamp};
    calendar.observe(observation, scales.observe(observation, adjustments));
  });
  std::vector<Message> found = doubts_about(seen);
  std::ranges::copy(calendar.gaps(scales.pace), std::back_inserter(found));
  return found;
}

bool explained_by(std::span<const Message> doubts, const Message& warning) {
  return std::ranges::any_of(doubts, [&](const Message& doubt) {
    return doubt.text() == warning.text() ||
           (warning.topic == Message::Topic::extreme_return && doubt.topic == Message::Topic::slip);
  });
}

}  // namespace svpf::detail
