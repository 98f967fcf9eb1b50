#include <cmath>

#include "host/model/skewed_t.hpp"
#include "host/risk/backtest.hpp"
#include "host/risk/forecast.hpp"
#include "tests/oracles/oracles.hpp"
#include "tests/support/backends.hpp"

namespace svpf::test {
namespace {

void expect_within(const Forecast& found, const Forecast& exact, double share) {
  EXPECT_NEAR(found.variance / exact.variance, 1, 2 * share);
  EXPECT_NEAR(found.tails[0].value_at_risk / exact.tails[0].value_at_risk, 1, share);
  EXPECT_NEAR(found.tails[0].expected_shortfall / exact.tails[0].expected_shortfall, 1, share);
}

using Forecasts = OnBackend;

TEST_P(Forecasts, MatchQuadratureForEveryModel) {
  std::vector<Observation> data = simulated(12);
  data.back().y = -1.6;
  for (const auto& [model, fixed] : {std::pair{"sv", daily()},
                                     {"sv-t", daily({{"nu", 5}})},
                                     {"sv-leverage", daily({{"rho", -0.7}})}}) {
    SCOPED_TRACE(model);
    GridFilter exact(fixed);
    exact.update(data);
    const Options options{
        .particles = 100'003, .fixed = fixed, .risk = {.levels = {0.975}, .periods_per_year = 100}};
    const Risk risk = run(options, data, builtin_model(model)).summary.last.risk.value();
    expect_within(risk.next, exact.forecast(0.975), 0.01);
    EXPECT_NEAR(risk.volatility_low / (10 * std::exp(exact.state_quantile(0.05) / 2)), 1, 0.015);
    EXPECT_NEAR(risk.volatility_high / (10 * std::exp(exact.state_quantile(0.95) / 2)), 1, 0.015);
  }
}

TEST_P(Forecasts, ChangeNothingElseWhenLeftToTheEnd) {
  Options options{.particles = 2000, .warmup = 15};
  const Summary with = run(options, simulated(30)).summary;
  options.risk.each_step = false;
  const Filtered without = run(options, simulated(30));
  EXPECT_FALSE(without.steps.back().risk.has_value());
  EXPECT_EQ(without.summary.log_likelihood, with.log_likelihood);
  expect_within(without.summary.last.risk.value().next, with.last.risk.value().next, 1e-4);
}

SVPF_ON_EVERY_BACKEND(Forecasts);

TEST(RiskFormulas, GiveTheTextbookValuesForAKnownVolatility) {
  const std::vector<MeanSd> values{{0, 0}, {0.5, 0}, {1, 0}, {5, 0}};
  const Forecast normal =
      detail::ReturnLaw::of(*builtin_model("sv"), {{}, values})->forecast({0.99});
  expect_within(normal, {1, {{0.99, 2.326348, 2.665214}}}, 1e-5);
  // The t with 5 degrees of freedom has its 99% point at 3.36493 and variance 5/3.
  const Forecast student =
      detail::ReturnLaw::of(*builtin_model("sv-t"), {{}, values})->forecast({0.99});
  expect_within(student, {1, {{0.99, 3.36493 * std::sqrt(0.6), 4.452429 * std::sqrt(0.6)}}}, 1e-5);
}

TEST(RiskFormulas, OfTheSkewedTAreTheIntegralsOfHansensDensity) {
  constexpr double kNu = 6;
  constexpr double kStep = 1e-3;
  for (const double skew : {-0.6, 0.3}) {
    const double c = std::tgamma(3.5) / (std::sqrt(M_PI * (kNu - 2)) * std::tgamma(3));
    const double a = 4 * skew * c * (kNu - 2) / (kNu - 1);
    const double b = std::sqrt(1 + 3 * skew * skew - a * a);
    double probability = 0;
    double partial_mean = 0;
    for (int i = -300'000; i <= 2000; ++i) {
      if (i >= -3000 && i % 1000 == 0) {
        const auto found = detail::SkewedT({0, kNu, skew}).below(i * kStep);
        EXPECT_NEAR(found.probability, probability, 1e-6);
        EXPECT_NEAR(found.partial_mean, partial_mean, 1e-6);
      }
      const double z = (i + 0.5) * kStep;
      const double u = (b * z + a) / (z < -a / b ? 1 - skew : 1 + skew);
      const double mass = kStep * b * c * std::pow(1 + u * u / (kNu - 2), -(kNu + 1) / 2);
      probability += mass;
      partial_mean += z * mass;
    }
  }
}

TEST(RiskFormulas, AgreeWithSimulationFromACloudOfUncertainParameters) {
  // Three points stand for nu, which is here barely known. That leaves sv-t's shortfall 1.2% low,
  // and its simulation has an sd of 0.6%.
  for (const auto& [model, share] :
       {std::pair{"sv", 0.015}, {"sv-t", 0.03}, {"sv-leverage", 0.015}}) {
    Filter filter(builtin_model(model), {.particles = 200'000}, {BackendKind::cpu});
    filter.update(simulated(120));
    expect_within(filter.summary().last.risk.value().next, filter.forecast(1), share);
  }
}

TEST(Horizon, OfConstantVolatilityScalesByTheRootOfTime) {
  Filter filter(builtin_model("sv"),
                {.particles = 1000, .fixed = {{"mu", 0}, {"phi", 0}, {"sigma", 1e-4}}},
                {BackendKind::cpu});
  filter.update(observed({0.5}));
  expect_within(filter.forecast(9), {9, {{0.99, 3 * 2.326348, 3 * 2.665214}}}, 0.01);
}

TEST(Backtests, RejectTheRateWhereJorionsTableDoes) {
  // Over 1,000 days at 99%, Kupiec's test accepts 5 to 16 breaches at the 5% level.
  for (const int count : {4, 5, 16, 17}) {
    detail::Breaches breaches;
    for (int day = 0; day < 1000; ++day) {
      breaches.add(day % 50 == 7 && day < 50 * count);
    }
    EXPECT_EQ(breaches.test(0.99).kupiec_p > 0.05, count == 5 || count == 16) << count;
    EXPECT_GT(breaches.test(0.99).independence_p, 0.3);
  }
}

TEST(Backtests, SeeBreachesThatCluster) {
  detail::Breaches breaches;
  for (int day = 0; day < 1000; ++day) {
    breaches.add(day >= 500 && day < 510);
  }
  // The pairs are 988 calm-calm, one each way and 9 breach-breach.
  const double statistic =
      2 * (988 * std::log(988.0 / 989) + std::log(1.0 / 989) + std::log(0.1) + 9 * std::log(0.9) -
           989 * std::log(989.0 / 999) - 10 * std::log(10.0 / 999));
  EXPECT_NEAR(breaches.test(0.99).kupiec_p, 1, 1e-6);
  EXPECT_NEAR(std::log(breaches.test(0.99).christoffersen_p), -statistic / 2, 1e-6);
}

TEST(Backtests, PassWhenTheModelIsRight) {
  const Options options{.particles = 2000, .fixed = daily(), .risk = {.levels = {0.95}}};
  const Backtest test = run_on({BackendKind::cpu}, builtin_model("sv"), options, simulated(10'001))
                            .summary.backtests.at(0);
  EXPECT_EQ(test.forecasts, 10'000U);
  EXPECT_NEAR(static_cast<double>(test.breaches), 500, 3 * std::sqrt(475));
}

}  // namespace
}  // namespace svpf::test
