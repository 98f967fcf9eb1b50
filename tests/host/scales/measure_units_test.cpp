// Ranges that are wrong, beside returns that are right.
#include <random>

#include "host/io/input/measure_doubts.hpp"
#include "host/scales/scale_estimator.hpp"
#include "host/text/message.hpp"
#include "tests/support/messages.hpp"
#include "tests/support/series_files.hpp"

namespace svpf::test {
namespace {

/// Each day is a walk of 50 steps, and its measure is that walk's range.
std::vector<Observation> ranged_days() {
  std::mt19937_64 random(1);
  std::normal_distribution<> step(0, std::sqrt(0.02));
  std::vector<Observation> days;
  for (int t = 0; t < 500; ++t) {
    std::vector<double> walk{0};
    std::generate_n(std::back_inserter(walk), 50, [&] { return walk.back() + step(random); });
    const auto [low, high] = std::ranges::minmax(walk);
    days.push_back({.y = walk.back(), .time = trading_day(t), .measure = (high - low) / 100});
  }
  return days;
}

double last_measure(const std::vector<Observation>& days) {
  return detail::scales_of(detail::with_dates(days), {.returns = true, .measured = true}, 100)
      .back()
      .measure;
}

std::string doubts_of(const std::vector<Observation>& days) {
  return joined(detail::texts(detail::doubts_about_measures(detail::SeenRows::of(days))));
}

TEST(MeasureUnits, OneMisprintIsBoundedAndNamed) {
  EXPECT_EQ(doubts_of(ranged_days()), "");
  for (const int at : {0, 3, 470}) {
    std::vector<Observation> days = ranged_days();
    days[at].measure = 4.6;
    EXPECT_NEAR(last_measure(days) / last_measure(ranged_days()), 1, 0.07) << at;
    EXPECT_TRUE(mentions(doubts_of(days), {trading_day(at), "misprint"}));
  }
}

TEST(MeasureUnits, NewUnitsAreLearnedAndNamed) {
  for (const double factor : {0.1, 100.0}) {
    std::vector<Observation> days = ranged_days();
    std::for_each(days.end() - 60, days.end(), [&](Observation& day) { day.measure *= factor; });
    EXPECT_NEAR(last_measure(days) / last_measure(ranged_days()), 1, 0.25) << factor;
    EXPECT_TRUE(mentions(doubts_of(days), {"change of units"}));
  }
}

TEST(MeasureUnits, ARangeThatCoversTheNextReturnIsNamed) {
  std::vector<Observation> days = ranged_days();
  for (std::size_t t = 0; t + 1 < days.size(); ++t) {
    days[t].measure = days[t + 1].measure;
  }
  EXPECT_TRUE(mentions(doubts_of(days), {"more of the next return"}));
}

}  // namespace
}  // namespace svpf::test
