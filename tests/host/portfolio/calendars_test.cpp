// Books whose holdings have calendars, news or units of their own.
#include <numeric>

#include "tests/host/portfolio/markets.hpp"

namespace svpf::test {
namespace {

double loss_of(const PortfolioRisk& risk) {
  return risk.next.tails[0].value_at_risk;
}

/// Sums the returns up to each one that has a label.
std::vector<Observation> priced_at(const std::vector<Observation>& all,
                                   const std::function<std::string(int)>& label) {
  std::vector<Observation> kept;
  double sum = 0;
  for (int t = 0; t < std::ssize(all); ++t) {
    sum += all[t].y;
    if (const std::string time = label(t); !time.empty()) {
      kept.push_back({std::exchange(sum, 0), time});
    }
  }
  return kept;
}

Portfolio learned_market(const std::vector<NamedSeries>& market, Options options = {}) {
  options.particles = 1000;
  return {builtin_model("sv"), market, options, {}, kCpu};
}

const Holdings kHedge{{"A", 100}, {"B", -100}};

TEST(BookCalendars, WeekendsLeaveAHedgeAsItIsOnWeekdays) {
  std::vector<NamedSeries> market = normal_market(0.98, 705);
  const auto weekday = [](int t) { return t % 7 < 5 ? day_after(t) : ""; };
  const std::vector<Observation> coin = priced_at(market[0].returns, day_after);
  market[0].returns = priced_at(coin, weekday);
  market[1].returns = priced_at(market[1].returns, weekday);
  const PortfolioRisk weekdays = learned_market(market).risk(kHedge);
  market[0].returns = coin;
  const PortfolioRisk mixed = learned_market(market).risk(kHedge);
  EXPECT_NEAR(loss_of(mixed) / loss_of(weekdays), 1, 1e-3);
  EXPECT_NEAR(loss_of(mixed) / (kNormalVar * std::sqrt(0.04 * 1.4)), 1, 0.3);
  EXPECT_TRUE(mentions(joined(mixed.warnings), {"on weekdays", "A (daily)"}));
}

TEST(BookCalendars, HourlyBarsAreSummedToADaysCloses) {
  std::vector<NamedSeries> market = normal_market(0.8, 6 * 300);
  market[0].returns = priced_at(market[0].returns, [](int t) {
    return fmt::format("{}T{}:00:00", trading_day(t / 6), 10 + t % 6);
  });
  market[1].returns =
      priced_at(market[1].returns, [](int t) { return t % 6 == 5 ? trading_day(t / 6) : ""; });
  const PortfolioRisk risk = learned_market(market).risk(kHedge);
  EXPECT_EQ(risk.rows.size(), 300);
  EXPECT_NEAR(risk.correlation[0][1], 0.8, 0.1);
  EXPECT_NEAR(loss_of(risk) / (kNormalVar * std::sqrt(0.4 * 6)), 1, 0.25);
}

TEST(BookCalendars, AMonthlyFundHasADaysRiskAndItsOwnCorrelation) {
  for (const double correlation : {0.0, 0.9}) {
    std::vector<NamedSeries> market = normal_market(correlation, 2200);
    market[1].returns =
        priced_at(market[1].returns, [](int t) { return t % 22 == 21 ? trading_day(t) : ""; });
    const PortfolioRisk risk = learned_market(market).risk(Holdings{{"A", 100}, {"B", 100}});
    EXPECT_NEAR(risk.correlation[0][1], correlation, 0.3 - 0.2 * correlation);
    EXPECT_NEAR(loss_of(risk) / (kNormalVar * std::sqrt(2 + 2 * correlation)), 1, 0.25);
    EXPECT_TRUE(mentions(joined(risk.warnings), {"B is priced monthly"}));
  }
}

TEST(BookCalendars, AGapThatAllShareIsAnOrdinaryRow) {
  std::vector<NamedSeries> market = normal_market(0.7, 600);
  const auto score = [&] {
    const PortfolioRisk risk = learned_market(market).risk(kHedge);
    return std::pair(risk.correlation[0][1], risk.rows.size());
  };
  for (NamedSeries& each : market) {  // Every return spans a day that the market was open.
    each.returns = priced_at(each.returns, [](int t) { return t % 3 == 0 ? "" : trading_day(t); });
  }
  EXPECT_NEAR(score().first, 0.7, 0.1);
  EXPECT_EQ(score().second, 400);
}

TEST(BookCalendars, MidnightsInUtcAreMatchedByTheirOwnDays) {
  std::vector<NamedSeries> market = normal_market(0.7, 300);
  market[1].returns = priced_at(market[1].returns, [](int t) {
    return day_after(t / 5 * 7 + t % 5 - 1) + "T15:00:00+00:00";
  });
  const PortfolioRisk risk = filtered_market(market).risk(kHedge);
  EXPECT_NEAR(risk.correlation[0][1], 0.7, 0.12);
  EXPECT_TRUE(mentions(joined(risk.warnings), {"B: ", "UTC"}));
}

TEST(BookCalendars, AHoldingOfNoValueChangesNothing) {
  std::vector<NamedSeries> market = normal_market(0.5, 300);
  market[2].returns = priced_at(market[2].returns, day_after);
  const Portfolio filtered = filtered_market(market);
  const PortfolioRisk without = filtered.risk(kHedge);
  const PortfolioRisk with = filtered.risk(Holdings{{"A", 100}, {"C", 0}, {"B", -100}});
  EXPECT_EQ(loss_of(with), loss_of(without));
  EXPECT_EQ(with.rows.size(), without.rows.size());
}

TEST(BookCalendars, AYoungBookHasItsCorrelations) {
  EXPECT_NEAR(learned_market(normal_market(0.6, 80)).risk(kHedge).correlation[0][1], 0.6, 0.2);
}

TEST(BookCalendars, AHoldingWithoutMovesGetsACautiousRisk) {
  std::vector<NamedSeries> market = normal_market(0.6, 300);
  const Holdings holdings{{"A", 100}, {"B", 100}};
  std::ranges::for_each(market[1].returns, [](Observation& each) { each.y = 0; });
  market[1].returns.back().y = -6;
  const PortfolioRisk peg = learned_market(market).risk(holdings, 2);
  EXPECT_GT(peg.holdings[1].alone[0].value_at_risk, 2 * 6);
  EXPECT_TRUE(mentions(joined(peg.warnings), {"B has too few moves"}));
  market[1].returns.clear();
  const PortfolioRisk listing = learned_market(market).risk(holdings);
  EXPECT_GT(loss_of(listing), 2 * listing.holdings[0].alone[0].value_at_risk);
  EXPECT_TRUE(mentions(error_of([&] {
                         return learned_market(market).risk(Holdings{{"B", 1}});
                       }),
                       {"'B' failed"}));
}

TEST(BookCalibration, KeepsTheRiskOfTomorrowsNews) {
  std::vector<NamedSeries> market = normal_market(0.3, 599);
  Options options;
  for (int t = 39; t < 600; t += 40) {
    options.events.push_back(trading_day(t));
    market[0].returns[std::min(t, 598)].y *= t < 599 ? 6 : 1;
  }
  const Portfolio filtered = learned_market(market, options);
  const double alone = loss_of(filtered.risk(Holdings{{"A", 1000}}));
  EXPECT_GT(alone, 3 * 10 * kNormalVar);
  EXPECT_NEAR(loss_of(filtered.risk(Holdings{{"A", 1000}, {"B", 1}})) / alone, 1, 0.01);
  EXPECT_NEAR(loss_of(filtered.risk(Holdings{{"A", 1000}, {"B", 1000}})) / alone, 1.1, 0.25);
}

// A closes before half of each day's news has come, and so has that half a day after B.
TEST(BookCalibration, SumsAndPathsAllowForMarketsThatCloseAtOtherHours) {
  std::vector<NamedSeries> market = normal_market(0, 2000);
  for (std::size_t t = market[0].returns.size() - 1; t > 0; --t) {
    const double early = market[0].returns[t].y;
    market[0].returns[t].y = (early + market[2].returns[t - 1].y) / std::sqrt(2);
    market[1].returns[t].y = (early + market[2].returns[t].y) / std::sqrt(2);
  }
  const Portfolio filtered = filtered_market(market);
  const Holdings both{{"A", 100}, {"B", 100}};
  const PortfolioRisk risk = filtered.risk(both, 10);
  const double sd = std::sqrt(10 * 3 + 2 * 9 * 0.5);
  EXPECT_NEAR(risk.horizon.value().tails[0].value_at_risk / (kNormalVar * sd), 1, 0.1);
  EXPECT_TRUE(mentions(joined(risk.warnings), {"tends to follow"}));
  double squares = 0;
  for (const std::vector<double>& path : filtered.paths(both, 10, 8000)) {
    squares += square(std::reduce(path.begin(), path.end())) / 8000;
  }
  EXPECT_NEAR(std::sqrt(squares) / sd, 1, 0.07);
  EXPECT_LT(filtered.risk(kHedge, 10).horizon.value().tails[0].value_at_risk, 2 * kNormalVar);
}

TEST(BookUnits, FractionsAndYieldsAreNamed) {
  std::vector<NamedSeries> market = normal_market(0.5, 150);
  std::ranges::for_each(market[1].returns, [](Observation& each) { each.y /= 100; });
  market[2].name = "US 2y yield";
  const std::string warnings = joined(
      learned_market(market).risk(Holdings{{"A", 1}, {"B", 1}, {"US 2y yield", 1}}).warnings);
  EXPECT_TRUE(mentions(warnings, {"B: Its returns", "simple_returns", "US 2y yield: It looks"}));
  EXPECT_FALSE(mentions(warnings, {"A: It"}));
}

TEST(BookUnits, CashIsNoShareOfALikeName) {
  std::vector<NamedSeries> market = normal_market(0, 150);
  market[1].name = "CASH";
  const Portfolio filtered = filtered_market(market);
  EXPECT_EQ(loss_of(filtered.risk(Holdings{{"cash", 100}})), 0);
  EXPECT_TRUE(mentions(joined(filtered.risk(Holdings{{"CASH", 100}}).warnings), {"in the bank"}));
}

}  // namespace
}  // namespace svpf::test
