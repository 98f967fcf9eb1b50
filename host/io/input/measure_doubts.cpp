#include "host/io/input/measure_doubts.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include "host/scales/incidents.hpp"
#include "host/scales/measure_units.hpp"
#include "host/text/message.hpp"

namespace svpf::detail {
namespace {

/// The returns that moved and have a measure.
struct Measured {
  std::vector<double> sizes;
  std::vector<double> measures;
  std::vector<std::string> times;

  /// Of those from `first` to `end`, as far as there are any.
  static double median(const std::vector<double>& all, std::ptrdiff_t first, std::ptrdiff_t end) {
    std::vector<double> some(all.begin() + std::max<std::ptrdiff_t>(first, 0),
                             all.begin() + std::min(end, std::ssize(all)));
    std::nth_element(some.begin(), some.begin() + std::ssize(some) / 2, some.end());
    return some[some.size() / 2];
  }
};

/// In the flash crash of 2010, the S&P 500's range was about seven times its usual one.
std::optional<Message> lone_slips(const Measured& all) {
  constexpr double kTooLarge = 12;
  constexpr std::ptrdiff_t kNear = 10;
  Incidents found;
  for (std::ptrdiff_t t = 0; t < std::ssize(all.sizes); ++t) {
    const double before = all.measures[t > 0 ? t - 1 : 1];
    if (all.measures[t] < 3 * before) {
      continue;
    }
    const double usual = Measured::median(all.measures, t - kNear, t + kNear + 1);
    const double surprise = all.sizes[t] / Measured::median(all.sizes, t - kNear, t + kNear + 1);
    if (all.measures[t] > kTooLarge * usual * std::max(surprise / 4, 1.0)) {
      found.add(all.times[t]);
    }
  }
  if (found.count == 0) {
    return std::nullopt;
  }
  return message(
      "The range or realized variance at {} is far beyond those around it, and the return is not. "
      "That looks like a misprint, so its effect is bounded; mend it, or leave it blank.",
      found.list());
}

std::optional<Message> change_of_units(const Measured& all) {
  constexpr auto kAfter = static_cast<std::ptrdiff_t>(MeasureUnits::kRecent);
  constexpr std::ptrdiff_t kBefore = 4 * kAfter;
  const auto ratio = [&](std::ptrdiff_t first, std::ptrdiff_t end) {
    return Measured::median(all.measures, first, end) / Measured::median(all.sizes, first, end);
  };
  const std::ptrdiff_t size = std::ssize(all.sizes);
  for (std::ptrdiff_t t = size - kAfter; t >= kAfter; t -= kAfter / 2) {
    const double change = ratio(t, t + 2 * kAfter) / ratio(t - kBefore, t);
    if (std::max(change, 1 / change) > MeasureUnits::kMostDrift) {
      return message(
          "Between {} and {}, the ranges or realized volatilities become {:.0f} times as {} beside "
          "the returns. That looks like a change of units, which misleads the model until it has "
          "learned the new ones. Write them all one way.",
          all.times[std::max<std::ptrdiff_t>(t - kBefore, 0)], all.times[t + kAfter - 1],
          std::max(change, 1 / change), change > 1 ? "large" : "small");
    }
  }
  return std::nullopt;
}

std::optional<Message> foretelling(const Measured& all) {
  const Eigen::Index count = std::ssize(all.sizes) - 1;
  const auto standard = [&](const double* first) {
    Eigen::VectorXd logs = Eigen::ArrayXd::Map(first, count).log();
    logs.array() -= logs.mean();
    return logs.normalized().eval();
  };
  const Eigen::VectorXd measures = standard(all.measures.data());
  const double own = measures.dot(standard(all.sizes.data()));
  const double next = measures.dot(standard(all.sizes.data() + 1));
  if (!(next - own > 0.08 + 4 / std::sqrt(count))) {
    return std::nullopt;
  }
  return message(
      "Each range or realized variance says more of the next return than of its own: the "
      "correlations with their sizes are {:.2f} and {:.2f}. The prices may be opens, or a row out "
      "of step. The model then sees the future, and its scores and back-tests are too good.",
      next, own);
}

}  // namespace

std::vector<Message> doubts_about_measures(const SeenRows& seen) {
  Measured all;
  Incidents negative;
  std::size_t number = 0;
  seen.walk(0, [&](std::size_t t, double y) {
    const Row& row = seen.rows[t];
    ++number;
    const auto time = [&] { return row.stamp.dated() ? row.stamp.iso() : std::to_string(number); };
    if (row.measure < 0 && !std::isnan(y)) {
      negative.add(time());
    } else if (row.measure > 0 && std::abs(y) > 0) {
      all.sizes.push_back(std::abs(y));
      all.measures.push_back(row.measure);
      all.times.push_back(time());
    }
  });
  std::vector<Message> found;
  if (negative.count > 0) {
    found.push_back(message("{} at {}. Those measures count as missing.",
                            seen.options.realized.empty() ? "The high is below the low"
                                                          : "The realized variance is negative",
                            negative.list()));
  }
  for (const auto judge : {lone_slips, change_of_units, foretelling}) {
    if (const auto doubt = all.sizes.size() > MeasureUnits::kRecent ? judge(all) : std::nullopt) {
      found.push_back(*doubt);
    }
  }
  return found;
}

}  // namespace svpf::detail
