// A book's risk against closed forms.
#include "host/risk/volatility.hpp"
#include "tests/host/portfolio/markets.hpp"

namespace svpf::test {
namespace {

TEST(BookRisk, IndependentSeriesAddInSquares) {
  const PortfolioRisk risk =
      filtered_market(normal_market(0)).risk(Holdings{{"A", 300}, {"B", -400}}, 9);
  // The copula's tails are a t's, and it knows a correlation to about 0.1.
  EXPECT_NEAR(risk.next.tails[0].value_at_risk / (5 * kNormalVar), 1, 0.1);
  EXPECT_NEAR(risk.next.tails[0].expected_shortfall / (5 * kNormalEs), 1, 0.1);
  EXPECT_NEAR(risk.horizon.value().copula[0].value_at_risk / (15 * kNormalVar), 1, 0.1);
  for (const BookForecast& forecast : {risk.next, *risk.horizon}) {
    EXPECT_LT(forecast.simulation_error[0].value_at_risk, 0.01 * forecast.copula[0].value_at_risk);
  }
  EXPECT_NEAR(risk.approximation, 1, 0.03);
  EXPECT_GT(risk.backtests.at(0).kupiec_p, 0.001);
}

TEST(BookRisk, PerfectlyDependentSeriesAddUpAndHedgeEachOther) {
  const Portfolio market = filtered_market(normal_market(1));
  const double one = -std::expm1(-kNormalVar / 100);
  const BookForecast both = market.risk(Holdings{{"A", 300}, {"B", 400}}).next;
  EXPECT_NEAR(both.copula[0].value_at_risk / (700 * one), 1, 0.015);
  const BookForecast hedged = market.risk(Holdings{{"A", 300}, {"B", -300}}).next;
  EXPECT_EQ(hedged.own[0].value_at_risk, 0);
  EXPECT_LT(hedged.tails[0].value_at_risk, 0.03 * 300 * one);
}

TEST(BookRisk, AHedgeHoldsOverAHorizonThoughEachFilterLearnsByItself) {
  const Model model = builtin_model("sv2");
  const std::vector<Observation> returns = simulate(model, {}, 400).observations();
  const std::vector<NamedSeries> twins{{"A", returns}, {"B", returns}};
  const Portfolio market(model, twins, {.particles = 10'000}, {}, kCpu);
  const auto loss = [&](double hedge) {
    return market.risk(Holdings{{"A", 100}, {"B", hedge}}, 10)
        .horizon.value()
        .copula[0]
        .value_at_risk;
  };
  EXPECT_LT(loss(-100), 0.13 * loss(0));
}

TEST(BookRisk, OneHoldingAgreesWithItsFilterOnEitherSide) {
  const Model model = builtin_model("sv2");
  const Options options{.particles = 20'000,
                        .fixed = {{"mu", 1},
                                  {"phi", 0.99},
                                  {"sigma", 0.1},
                                  {"rho", -0.5},
                                  {"phi_fast", 0.8},
                                  {"sigma_fast", 0.2},
                                  {"rho_fast", -0.5},
                                  {"nu", 8},
                                  {"skew", -0.3},
                                  {"mean", 0.1}}};
  const std::vector<NamedSeries> series{{"A", simulate(model, options.fixed, 200).observations()}};
  const Portfolio market(model, series, options, {}, kCpu);
  for (const double side : {1.0, -1.0}) {
    // A short position is a long one in the mirrored series.
    Options mirror = options;
    for (const char* name : {"rho", "rho_fast", "skew", "mean"}) {
      mirror.fixed[name] *= side;
    }
    std::vector<Observation> returns = series[0].returns;
    std::ranges::for_each(returns, [&](Observation& each) { each.y *= side; });
    Filter filter(model, mirror, kCpu);
    filter.update(returns);
    const auto money = [&](const Forecast& forecast) {
      return -side * 1e6 * std::expm1(-side * forecast.tails[0].value_at_risk / 100);
    };
    const double expected = money(filter.summary().last.risk.value().next);
    const PortfolioRisk risk = market.risk(Holdings{{"A", side * 1e6}, {"cash", 5e6}}, 10);
    EXPECT_NEAR(risk.next.tails[0].value_at_risk / expected, 1, 0.015);
    EXPECT_NEAR(risk.holdings[0].alone[0].value_at_risk / expected, 1, 0.015);
    EXPECT_NEAR(risk.horizon.value().tails[0].value_at_risk / money(filter.forecast(10)), 1, 0.035);
    EXPECT_NEAR(risk.approximation, 1, 0.04);
    EXPECT_DOUBLE_EQ(risk.rows[7].pnl, side * 1e6 * std::expm1(series[0].returns[7].y / 100));
    EXPECT_EQ(risk.holdings[1].contributions[0], 0);
  }
}

TEST(BookRisk, ContributionsAreTheDerivativesOfTheShortfall) {
  const Portfolio market = filtered_market(normal_market(0.5, 300));
  const Holdings holdings{{"C", 500}, {"A", 300}, {"B", -200}};
  const PortfolioRisk risk = market.risk(holdings);
  const double whole = risk.next.tails[0].expected_shortfall;
  double sum = 0;
  for (std::size_t k = 0; k < holdings.size(); ++k) {
    const auto shortfall = [&](double factor) {
      Holdings changed = holdings;
      changed[k].value *= factor;
      return market.risk(changed).next.copula[0].expected_shortfall;
    };
    const double slope = (shortfall(1.2) - shortfall(0.8)) / 0.4;
    EXPECT_NEAR(risk.holdings[k].contributions[0] / whole, slope / shortfall(1), 0.03);
    sum += risk.holdings[k].contributions[0];
  }
  EXPECT_NEAR(sum / whole, 1, 1e-6);
}

// A Clayton copula, by Marshall and Olkin's method: series that fall together, with normal margins.
TEST(BookRisk, SeriesThatFallTogetherCostALongBookMoreAndKeepTheirMargins) {
  std::mt19937_64 random(1);
  std::vector<NamedSeries> market{{"A"}, {"B"}, {"C"}, {"D"}, {"E"}};
  for (int t = 0; t < 2500; ++t) {
    const double shared = std::gamma_distribution<>(2)(random);
    for (NamedSeries& each : market) {
      const double pit = std::pow(1 + std::exponential_distribution<>()(random) / shared, -2);
      each.returns.push_back({detail::normal_score(pit), trading_day(t)});
    }
  }
  const Portfolio filtered = filtered_market(market);
  const auto all = [&](double value) {
    Holdings holdings;
    std::ranges::transform(market, std::back_inserter(holdings), [&](const NamedSeries& each) {
      return Holding{each.name, value};
    });
    return holdings;
  };
  const PortfolioRisk risk = filtered.risk(all(100));
  EXPECT_GT(risk.next.copula[0].value_at_risk,
            1.2 * filtered.risk(all(-100)).next.copula[0].value_at_risk);
  EXPECT_NEAR(risk.approximation, 1, 0.05);
  std::array<double, 2> beyond{};
  for (const std::vector<double>& path : filtered.paths(all(100), 1, 100'000)) {
    for (const double y : path) {
      beyond.at(y > 0 ? 1 : 0) += std::abs(y) > kNormalVar ? 1 / 5e5 : 0;
    }
  }
  EXPECT_NEAR(beyond[0], 0.01, 0.0015);
  EXPECT_NEAR(beyond[1], 0.01, 0.0015);
}

class JointPaths : public OnBackend {};
SVPF_ON_EVERY_BACKEND(JointPaths);

TEST_P(JointPaths, HaveTheForecastCorrelation) {
  const Portfolio market(builtin_model("sv"), normal_market(0.7, 90), kKnown, {}, hardware());
  const Holdings holdings{{"B", 1}, {"cash", 1}, {"A", 0}};
  double product = 0;
  double squares = 0;
  for (const std::vector<double>& path : market.paths(holdings, 2, 8000)) {
    product += path.at(3) * path.at(5) / 8000;
    squares += (square(path[3]) + square(path[4])) / 8000;
  }
  EXPECT_NEAR(squares, 1, 0.07);
  EXPECT_NEAR(product, market.risk(holdings).correlation[0][2], 0.06);
  EXPECT_GT(product, 0.4);
}

TEST(BookRisk, DayByDayThroughAStoreGivesTheFiguresOfOneRun) {
  const Scratch scratch;
  const auto figures = [](int days, const std::string& store, double value = -400) {
    const PortfolioRisk risk =
        filtered_market(normal_market(0.5, days), store).risk(Holdings{{"A", 300}, {"B", value}});
    std::vector<double> all{risk.holdings[0].contributions[0], risk.correlation[0][1]};
    for (const BookRow& row : risk.rows) {
      all.insert(all.end(), {row.log_pred, row.next.empty() ? 0 : row.next[0].value_at_risk});
    }
    return all;
  };
  for (const int days : {50, 120, 121, 122}) {
    EXPECT_EQ(figures(days, scratch.path("store")), figures(days, "")) << days;
  }
  EXPECT_EQ(figures(123, scratch.path("store"), 250), figures(123, "", 250));
}

TEST(BookRisk, HoldingsOnLittleOrOldDataAreNamedAndKeepTheirRisk) {
  std::vector<NamedSeries> market = normal_market(0.6, 600);
  const Holdings holdings{{"A", 100}, {"B", 100}, {"C", 100}};
  const PortfolioRisk whole = filtered_market(market).risk(holdings);
  market[1].returns.erase(market[1].returns.begin(), market[1].returns.end() - 15);
  market[2].returns.resize(560);
  const PortfolioRisk ragged = filtered_market(market).risk(holdings);
  EXPECT_EQ(joined(whole.warnings), "");
  EXPECT_TRUE(mentions(joined(ragged.warnings), {"few returns: B (15)", "C (" + trading_day(559)}));
  EXPECT_GT(ragged.next.tails[0].value_at_risk, 0.9 * whole.next.tails[0].value_at_risk);
}

TEST(BookRisk, AnUnknownHoldingAndTooLargeABookAreRefused) {
  const Portfolio market = filtered_market(normal_market(0, 20));
  const auto refusal = [&](const Holdings& holdings) {
    return error_of([&] { return market.risk(holdings); });
  };
  EXPECT_TRUE(mentions(refusal({{"A", 1}, {"ZZZ", 1}}), {"ZZZ"}));
  EXPECT_TRUE(mentions(refusal({{"A", kMissing}}), {"no amount of money"}));
  EXPECT_TRUE(mentions(refusal(Holdings(1001, {"A", 1})), {"1 to 1000 holdings"}));
}

}  // namespace
}  // namespace svpf::test
