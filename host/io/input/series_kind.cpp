#include "host/io/input/series_kind.hpp"

#include <algorithm>
#include <cmath>

#include "host/text/message.hpp"

namespace svpf::detail {

bool moves_like_prices(std::span<const double> values) {
  std::size_t pairs = 0;
  std::size_t near = 0;
  double last = 0;
  for (const double value : values) {
    if (value > 0) {
      pairs += last > 0 ? 1 : 0;
      near += std::abs(value - last) <= 0.25 * last ? 1 : 0;
      last = value;
    }
  }
  return pairs > 0 && 3 * (pairs + 1) >= 2 * values.size() && 5 * near >= 4 * pairs;
}

bool may_be_interest(std::span<const double> values, bool among_returns) {
  if (values.size() < 10) {
    return false;
  }
  std::size_t leaps = 0;
  for (std::size_t t = 1; t < values.size(); ++t) {
    leaps += std::abs(values[t] - values[t - 1]) > 0.08 * values[t - 1] ? 1 : 0;
  }
  const double largest = std::ranges::max(values);
  return among_returns ? largest < 2 : largest < 0.02 && 2 * leaps > values.size();
}

SeriesKind judge_kind(const ChosenColumn& column, std::span<const double> values, bool complete) {
  const auto size = static_cast<double>(values.size());
  const auto share = [&](auto test) {
    return static_cast<double>(std::count_if(values.begin(), values.end(), test)) / size;
  };
  const double negative = share([](double value) { return value < 0; });
  const double zero = share([](double value) { return value == 0; });
  const bool few = values.size() < 10;
  if (column.hint == SeriesKind::returns) {
    return SeriesKind::returns;
  }
  // Returns often keep the name of the prices they came from, so many signs outweigh a name.
  if ((column.hint && (few || negative < 0.2)) ||
      (moves_like_prices(values) && (complete || !few) &&
       !may_be_interest(values, column.among_returns))) {
    return SeriesKind::prices;
  }
  if (!moves_like_prices(values) && (few ? negative > 0 : negative + zero >= 0.15)) {
    return SeriesKind::returns;
  }
  throw Unsettled(message(
      "it is not clear whether '{}' holds prices or returns; give <kind=prices> or <kind=returns>",
      column.name));
}

}  // namespace svpf::detail
