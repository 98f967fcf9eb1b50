#include "host/risk/lead_lag.hpp"

#include <numeric>
#include <random>

#include "host/risk/sums.hpp"
#include "svpf/simulate.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/messages.hpp"

namespace svpf::test {
namespace {

// A return that is the mean of two days' has a correlation of 1/2 with the next, so ten of them
// have a variance of 10 + 2 * 9 / 2.
TEST(LeadAndLag, WidensTheSumsAndThePathsOfASmoothedPrice) {
  std::mt19937_64 random(1);
  std::normal_distribution<> normal;
  std::vector<Observation> returns;
  for (double before = 0; returns.size() < 2000;) {
    const double now = normal(random);
    returns.push_back({(now + std::exchange(before, now)) / std::sqrt(2)});
  }
  Filter filter(builtin_model("sv"),
                {.particles = 1000, .fixed = {{"mu", 0}, {"phi", 0.5}, {"sigma", 0.01}}}, kCpu);
  filter.update(returns);
  const Forecast sum = filter.forecast(10);
  EXPECT_NEAR(sum.variance / 19, 1, 0.1);
  EXPECT_NEAR(sum.tails[0].value_at_risk / (2.32635 * std::sqrt(19)), 1, 0.06);
  EXPECT_NEAR(filter.forecast(1).variance, 1, 0.01);
  std::array<double, 2> squares{};
  for (const Simulation& path : simulate_ahead(filter, 10, 10'000)) {
    squares[0] += square(std::reduce(path.y.begin(), path.y.end())) / 10'000;
    squares[1] += square(path.y[5]) / 10'000;
  }
  EXPECT_NEAR(squares[0] / sum.variance, 1, 0.06);
  EXPECT_NEAR(squares[1], 1, 0.06);
}

TEST(LeadAndLag, HardlyMovesTheSumsOfIndependentReturns) {
  std::mt19937_64 random(1);
  std::normal_distribution<> normal;
  double squares = 0;
  for (int trial = 0; trial < 200; ++trial) {
    detail::LagSums sums;
    for (int t = 0; t < 2000; ++t) {
      sums.add(normal(random) + 0.1);
    }
    squares += square(sums.estimate().ratio(10) - 1) / 200;
  }
  EXPECT_LT(std::sqrt(squares), 0.04);  // The plain estimates would give 0.063.
}

TEST(CappedMean, IsNotSetByOneDraw) {
  std::vector<float> values(20'000);
  std::iota(values.begin(), values.end(), 1.0F);
  std::shuffle(values.begin(), values.end(), std::mt19937(1));
  const double usual = 10'000.5 - 20 * 21 / 2.0 / 20'000;
  EXPECT_NEAR(detail::capped_mean_of(values), usual, 0.005);
  *std::ranges::max_element(values) = kInfinity;
  EXPECT_NEAR(detail::capped_mean_of(values), usual, 0.005);
}

TEST(SumRecord, ComparesTheTotalOfTheSquaredSumsWithTheirVariances) {
  detail::SumRecord record;
  for (int t = 0; t < 12; ++t) {
    record.add(1, {2, {{0.99, 5, 6}}}, 2);
  }
  const AheadTest test = record.tests(2, {0.99}).at(0);
  EXPECT_DOUBLE_EQ(test.variance_ratio, 1);
  EXPECT_DOUBLE_EQ(test.sum_ratio, 2);
}

}  // namespace
}  // namespace svpf::test
