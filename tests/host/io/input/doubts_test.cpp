// Suspicious values get their likely cause, and an option that leads to the right result.
#include <algorithm>

#include "tests/support/messages.hpp"
#include "tests/support/series_files.hpp"

namespace svpf::test {
namespace {

std::string doubts(const std::string& text, const InputOptions& options = {}) {
  return joined(read_text(text, options).warnings);
}

std::string returns(const std::function<double(int)>& value) {
  return table(1, 200, value, trading_day, "Date,Return");
}

/// With `options`, the text gives the calm series, less the returns of the `missing` days.
void expect_cured(const std::string& text, const InputOptions& options,
                  const std::vector<int>& missing = {}) {
  const Series series = read_text(text, options);
  EXPECT_EQ(joined(series.warnings), "");
  ASSERT_EQ(series.returns.size(), 200U);
  for (int t = 1; t <= 200; ++t) {
    const double y = series.returns[t - 1].y;
    EXPECT_TRUE(std::ranges::count(missing, t) > 0 ? std::isnan(y) : std::abs(y - wiggle(t)) < 1e-4)
        << t;
  }
}

TEST(Doubts, SpareCleanDataAndACrash) {
  expect_cured(table(0, 200), {});
  const auto crash = [](int t) {
    return price(t) * (t < 90 ? 1 : 0.5 * std::exp(0.06 * wiggle(3 * t) * (t > 90 ? 1 : 0)));
  };
  EXPECT_EQ(doubts(table(0, 200, crash)), "");
}

TEST(Doubts, NameASplit) {
  const std::string text = table(0, 200, [](int t) { return price(t) * (t < 90 ? 3 : 1); });
  EXPECT_TRUE(
      mentions(doubts(text), {"divided by", "split of 3 for 1", "`skip = " + trading_day(90)}));
  expect_cured(text, {.skip = {trading_day(90)}}, {90});
  EXPECT_TRUE(
      mentions(error_of([&] { read_text(text, {.skip = {"2021-01-09"}}); }), {"no such return"}));
  EXPECT_TRUE(mentions(error_of([&] { read_text(text, {.skip = {"May"}}); }), {"takes a date"}));
}

TEST(Doubts, NameASlipOfUnitsByItsNumberIfThereAreNoDates) {
  const auto slipped = [](int t) { return price(t) * (t == 90 ? 100 : 1); };
  const std::string text = table(
      0, 200, slipped, [](int /*t*/) { return "a"; }, "Name,Close");
  EXPECT_TRUE(mentions(doubts(text), {"slip of units", "`skip = 90`", "`skip = 91`"}));
  expect_cured(text, {.skip = {"90", "91"}}, {90, 91});
  EXPECT_TRUE(mentions(doubts(returns([](int t) { return wiggle(t) / (t < 100 ? 1 : 100); })),
                       {"change of units"}));
}

TEST(Doubts, NameACodeForMissingValues) {
  const std::string text = returns([](int t) { return t == 7 ? -999 : wiggle(t); });
  EXPECT_TRUE(mentions(doubts(text), {"`missing = -999`"}));
  expect_cured(text, {.missing = {"-999"}}, {7});
}

TEST(Doubts, NameAMeanRatiosAndLevels) {
  const std::string shifted = returns([](int t) { return 2 + 1.5 * wiggle(t); });
  EXPECT_TRUE(mentions(doubts(shifted), {"times their sd", "`demean`"}));
  EXPECT_EQ(doubts(shifted, {.demean = true}), "");
  const std::string ratios = returns([](int t) { return 1 + wiggle(t) / 100; });
  EXPECT_TRUE(mentions(doubts(ratios), {"price ratios", "`demean`"}));
  EXPECT_EQ(doubts(ratios, {.demean = true}), "");
  EXPECT_TRUE(mentions(doubts(returns([](int t) { return price(t) - price(100); })), {"levels"}));
}

TEST(Doubts, NameFilledWeekends) {
  const std::string text = table(
      0, 280, [](int d) { return price(d / 7 * 5 + std::min(d % 7, 4)); }, day_after);
  EXPECT_TRUE(mentions(doubts(text), {"80 of the 80", "`drop_stale`"}));
  expect_cured(text, {.drop_stale = true});
}

TEST(Doubts, NameAGapAndAnEarlyEnd) {
  const auto holed = [](int t) { return (t > 1 && t < 41) || t > 150 ? kMissing : price(t); };
  EXPECT_TRUE(
      mentions(doubts(table(0, 200, holed)),
               {"56 days from " + trading_day(1), "ends at " + trading_day(150) + ", 50 rows"}));
}

}  // namespace
}  // namespace svpf::test
