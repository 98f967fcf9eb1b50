// Dated holdings, the change since the row before, a shock and the covariances.
#include "host/model/skewed_t.hpp"
#include "host/portfolio/shock.hpp"
#include "host/risk/volatility.hpp"
#include "tests/host/portfolio/markets.hpp"

namespace svpf::test {
namespace {

using DatedBooks = std::vector<DatedHoldings>;

constexpr int kMorningDays = 400;

double loss_of(const BookForecast& forecast) {
  return forecast.tails[0].value_at_risk;
}

void expect_same_rows(std::span<const BookRow> rows, std::span<const BookRow> others) {
  ASSERT_EQ(rows.size(), others.size());
  for (std::size_t t = 0; t < rows.size(); ++t) {
    ASSERT_EQ(std::tie(rows[t].time, rows[t].pnl, rows[t].log_pred, rows[t].breaches),
              std::tie(others[t].time, others[t].pnl, others[t].log_pred, others[t].breaches));
    ASSERT_EQ(rows[t].next.at(0).value_at_risk, others[t].next.at(0).value_at_risk);
  }
}

class Morning : public testing::Test {
 protected:
  const std::vector<NamedSeries> series_ = normal_market(0.6, kMorningDays);
  const Portfolio market_ = filtered_market(series_);
  const Holdings book_{{"A", 300}, {"B", 400}};
  const DatedBooks books_{{trading_day(150), book_},
                          {trading_day(250), {{"B", -900}}},
                          {trading_day(280), {}},
                          {trading_day(300), {{"C", 500}, {"A", 200}}}};
};

TEST_F(Morning, EachRowHasTheProfitOfTheBookBeforeIt) {
  const PortfolioRisk risk = market_.risk_as_held(books_);
  ASSERT_EQ(risk.rows.size(), kMorningDays - 151);
  for (int t = 151; t < kMorningDays; ++t) {
    const auto change = [&](int k) { return std::expm1(series_[k].returns[t].y / 100); };
    const double profit = t <= 250   ? 300 * change(0) + 400 * change(1)
                          : t <= 280 ? -900 * change(1)
                          : t <= 300 ? 0
                                     : 500 * change(2) + 200 * change(0);
    EXPECT_EQ(risk.rows[t - 151].time, trading_day(t));
    EXPECT_NEAR(risk.rows[t - 151].pnl, profit, 1e-9);
  }
  EXPECT_NEAR(risk.rows[250 - 151].next[0].value_at_risk / (9 * kNormalVar), 1, 0.03);
  EXPECT_EQ(risk.backtests.at(0).forecasts, risk.rows.size() - 20);
  EXPECT_EQ(risk.holding_dates, 4);
  ASSERT_EQ(risk.holdings.size(), 2);
  EXPECT_NEAR(risk.holdings[0].contributions[0] + risk.holdings[1].contributions[0],
              risk.next.tails[0].expected_shortfall, 1e-4);
}

TEST_F(Morning, HoldingsThatNeverChangeGiveTheRowsOfUndatedOnes) {
  const PortfolioRisk dated =
      market_.risk_as_held(DatedBooks{{trading_day(150), book_}, {trading_day(300), book_}});
  expect_same_rows(dated.rows, std::span<const BookRow>(market_.risk(book_).rows).subspan(151));
}

TEST_F(Morning, NoRowDependsOnLaterHoldings) {
  const std::vector<BookRow> all = market_.risk_as_held(books_).rows;
  const std::vector<BookRow> early = market_.risk_as_held(std::span(books_).first(3)).rows;
  expect_same_rows(std::span(all).first(300 - 151), std::span(early).first(300 - 151));
}

TEST_F(Morning, DatesThatMeetNoPriceAreNamed) {
  const DatedHoldings late{"2090-01-03", {{"C", 1}}};
  const PortfolioRisk risk = market_.risk_as_held(DatedBooks{books_[0], late});
  EXPECT_EQ(loss_of(risk.next), loss_of(market_.risk(book_).next));
  EXPECT_TRUE(mentions(joined(risk.warnings), {"1 date after the last price"}));
  const auto refusal = [&](const DatedBooks& books) {
    return error_of([&] { std::ignore = market_.risk_as_held(books); });
  };
  EXPECT_TRUE(mentions(refusal({late, books_[0]}), {"rising dates"}));
  EXPECT_TRUE(mentions(refusal({late, {"2091-01-03", book_}}), {"after the last price"}));
}

TEST_F(Morning, TheChangeIsFromYesterdaysOwnFigureAndAddsUp) {
  std::vector<NamedSeries> before = series_;
  std::ranges::for_each(before, [](NamedSeries& each) { each.returns.pop_back(); });
  const double yesterday = loss_of(filtered_market(before).risk(book_).next);
  const PortfolioRisk risk = market_.risk_as_held(
      DatedBooks{books_[0], {trading_day(kMorningDays - 1), {{"A", 300}, {"B", 400}, {"C", 600}}}});
  const BookChange change = risk.change.value();
  const auto [total, trades, volatility, correlation] = change.parts;
  EXPECT_NEAR(change.previous, yesterday, 1e-9);
  EXPECT_NEAR(total, loss_of(risk.next) - yesterday, 1e-9);
  EXPECT_NEAR(trades + volatility + correlation, total, 1e-9);
  // The sds are sqrt(9 + 16 + 1.2 * 12) and sqrt(61 + 1.2 * 54).
  EXPECT_NEAR(trades / yesterday, std::sqrt(125.8 / 39.4) - 1, 0.08);
  EXPECT_NEAR(volatility / yesterday, 0, 0.005);
  EXPECT_EQ(change.holdings.at(0).parts.trades, 0);
  EXPECT_NEAR(change.holdings.at(2).parts.trades, trades, 1e-9);
}

TEST_F(Morning, APartOfTheChangeIsZeroWithoutItsCause) {
  const RiskChange untraded = market_.risk(book_).change.value().parts;
  EXPECT_EQ(untraded.trades, 0);
  EXPECT_NE(untraded.correlation, 0);
  EXPECT_NEAR(market_.risk(Holdings{{"A", 300}}).change.value().parts.correlation, 0, 1e-9);
  const DatedBooks doubled{books_[0], {trading_day(kMorningDays - 1), {{"A", 600}, {"B", 800}}}};
  const BookChange change = market_.risk_as_held(doubled).change.value();
  EXPECT_NEAR(change.parts.trades / change.previous, 1, 0.03);
}

// With the copula's own t for margins, a return given d others has a t law about its regression on
// them, with nu + d degrees of freedom.
TEST(Shock, MatchesTheClosedFormOfATCopula) {
  constexpr double kNu = 5;
  constexpr double kCorrelation = 0.6;
  const auto below = [](double nu, double t) {
    return detail::SkewedT({.nu = nu}).below(t * std::sqrt(1 - 2 / nu)).probability;
  };
  detail::Margin margin;
  margin.change =
      detail::Quantiles([&](double change) { return below(kNu, 100 * change); }, 0, 0.01, 0.01);
  detail::Copula::Law law;
  law.correlations.fill(Eigen::MatrixXd::Constant(3, 3, kCorrelation) +
                        (1 - kCorrelation) * Eigen::MatrixXd::Identity(3, 3));
  law.weights[0][0] = 1;
  const detail::Margins margins({}, {.model = "sv"}, "", 0, [](std::size_t, std::size_t) {});
  const detail::Shocked found =
      detail::shocked(margins, {{&margin, 0}, {&margin, 100}, {&margin, 0}}, law,
                      Eigen::Vector3d(-0.07, kMissing, -0.03));
  const double slope = kCorrelation / (1 + kCorrelation);
  const double distance = (49 + 9 - 2 * kCorrelation * 21) / (1 - kCorrelation * kCorrelation);
  const double scale = std::sqrt((1 - 2 * slope * kCorrelation) * (kNu + distance) / (kNu + 2));
  EXPECT_NEAR(100 * found.changes[1], -10 * slope, 0.01);
  EXPECT_NEAR(below(kNu + 2, (found.band.low + 10 * slope) / scale), 0.05, 0.002);
  EXPECT_NEAR(below(kNu + 2, (found.band.high + 10 * slope) / scale), 0.95, 0.002);
}

TEST(Shock, GivesTheRiskOfARunWithThatRowAndLeavesAStoreAlone) {
  const Scratch scratch;
  std::vector<NamedSeries> series = normal_market(0.6, kMorningDays);
  const auto market = [&](const std::string& store) {
    const Options options{.particles = 1000, .fixed = {{"mu", 0}, {"phi", 0.95}, {"sigma", 0.2}}};
    return Portfolio(builtin_model("sv"), series, options, {store}, kCpu);
  };
  const Holdings book{{"B", 400}, {"cash", 50}, {"A", 300}};
  const std::vector<Move> moves{{"c", -5}};
  const Shock shock = market("").shock(book, moves);
  const Portfolio stored = market(scratch.path("store"));
  const double today = loss_of(stored.risk(book).next);
  const std::string rows = read_file(detail::store_stem(scratch.path("store"), "A") + ".csv");
  EXPECT_EQ(loss_of(stored.shock(book, moves).next), loss_of(shock.next));
  EXPECT_TRUE(!rows.empty() &&
              rows == read_file(detail::store_stem(scratch.path("store"), "A") + ".csv"));

  EXPECT_EQ(shock.returns[1].percent, 0);
  EXPECT_NEAR(shock.pnl, 4 * shock.returns[0].percent + 3 * shock.returns[2].percent, 1e-9);
  EXPECT_TRUE(shock.band.low < shock.pnl && shock.pnl < shock.band.high && shock.pnl < -7);
  series[0].returns.push_back(
      {100 * std::log1p(shock.returns[2].percent / 100), trading_day(kMorningDays)});
  series[1].returns.push_back(
      {100 * std::log1p(shock.returns[0].percent / 100), trading_day(kMorningDays)});
  EXPECT_NEAR(loss_of(shock.next) / loss_of(market("").risk(book).next), 1, 1e-4);
  EXPECT_GT(loss_of(shock.next), 1.1 * today);
}

TEST_F(Morning, AShockThatMakesNoSenseIsNamed) {
  const auto refusal = [&](const std::vector<Move>& moves) {
    return error_of([&] { std::ignore = market_.shock(book_, moves); });
  };
  EXPECT_TRUE(mentions(refusal({{"D", -7}}), {"no series 'D' of the shock"}));
  EXPECT_TRUE(mentions(refusal({{"A", -100}}), {"more than -100"}));
  EXPECT_TRUE(mentions(refusal({{"A", -1}, {"a", 1}}), {"twice"}));
  const Shock wild = market_.shock(book_, std::vector<Move>{{"A", -20}});
  EXPECT_TRUE(mentions(wild.advice.at(0).text(), {"gives A almost no chance"}));
  EXPECT_LT(wild.returns[1].percent, -8);
}

TEST_F(Morning, TheCovariancesArePositiveDefiniteAndTheLastIsThatOfThePaths) {
  std::vector<CovarianceRow> all;
  market_.covariances([&](const CovarianceRow& row) { all.push_back(row); });
  ASSERT_EQ(all.size(), kMorningDays);  // Known parameters need no warm-up.
  for (const CovarianceRow& row : all) {
    ASSERT_EQ(row.matrix.size(), 9);
    const Eigen::MatrixXd matrix = Eigen::MatrixXd::Map(row.matrix.data(), 3, 3);
    ASSERT_TRUE(matrix == matrix.transpose() && matrix.llt().info() == Eigen::Success);
  }
  constexpr std::size_t kPaths = 40'000;
  std::array<double, 9> sums{};
  for (const std::vector<double>& y :
       market_.paths(Holdings{{"A", 1}, {"B", 1}, {"C", 1}}, 1, kPaths)) {
    for (std::size_t k = 0; k < sums.size(); ++k) {
      sums[k] += y[k / 3] * y[k % 3] / kPaths;
    }
  }
  for (std::size_t k = 0; k < sums.size(); ++k) {
    EXPECT_NEAR(all.back().matrix[k], sums[k], 0.03);
    EXPECT_NEAR(all.back().matrix[k], k % 4 == 0 ? 1 : 0.6, 0.15);
  }
}

// Ten normal returns of a known sd realize a chi-squared variance.
TEST(WholePeriod, OfAConstantVolatilityHasTheBandOfAChiSquared) {
  Filter filter(builtin_model("sv"), kKnown, kCpu);
  filter.update(normal_market(0, 200)[0].returns);
  const Horizon last = filter.term_structure(10).back();
  EXPECT_NEAR(last.total_volatility / std::sqrt(252), 1, 0.005);
  EXPECT_NEAR(last.realized_low / std::sqrt(252 * 0.39403), 1, 0.015);
  EXPECT_NEAR(last.realized_high / std::sqrt(252 * 1.83070), 1, 0.015);
}

}  // namespace
}  // namespace svpf::test
