#include <cmath>
#include <iostream>
#include <random>

#include "host/risk/backtest.hpp"
#include "host/risk/checks.hpp"
#include "tests/oracles/oracles.hpp"
#include "tests/support/backends.hpp"

namespace svpf::test {
namespace {

/// The p-values of uniformity, clustering, leverage and the expected shortfall.
std::array<double, 4> p_values(const Summary& summary) {
  const Checks checks = summary.checks.value();
  return {checks.uniformity_p, checks.clustering_p, checks.leverage_p,
          summary.backtests.at(0).shortfall_p.value()};
}

/// How many of `series` simulated series each test rejects at 5%.
std::array<int, 4> rejections(const char* truth, const Named& values, const char* model,
                              const Options& options, std::size_t length, int series,
                              int first_seed = 1) {
  std::array<int, 4> rejected{};
  for (int seed = first_seed; seed < first_seed + series; ++seed) {
    const auto data = simulate(builtin_model(truth), values, length, seed).observations();
    const auto p =
        p_values(run_on({BackendKind::cpu, 1}, builtin_model(model), options, data).summary);
    std::transform(p.begin(), p.end(), rejected.begin(), rejected.begin(),
                   [](double one, int count) { return count + (one < 0.05 ? 1 : 0); });
  }
  std::cout << model << " on " << truth << ", of " << series << ": "
            << testing::PrintToString(rejected) << '\n';
  return rejected;
}

using Pits = OnBackend;

TEST_P(Pits, InvertTheExactValueAtRisk) {
  for (const auto& [model, fixed] : {std::pair{"sv", daily()},
                                     {"sv-t", daily({{"nu", 5}})},
                                     {"sv-leverage", daily({{"rho", -0.7}})}}) {
    SCOPED_TRACE(model);
    GridFilter exact(fixed);
    std::vector<Observation> data;
    std::vector<double> residuals;
    const std::array levels{0.9, 0.6, 0.99, 0.75};
    for (const double level : levels) {
      const Forecast forecast = exact.forecast(level);
      data.push_back({-forecast.tails[0].value_at_risk, ""});
      residuals.push_back(data.back().y / std::sqrt(forecast.variance));
      exact.update(std::span(data).last(1));
    }
    const auto steps = run({.particles = 50'000, .fixed = fixed}, data, builtin_model(model)).steps;
    for (std::size_t t = 0; t < levels.size(); ++t) {
      EXPECT_NEAR(steps[t].pit.value() / (1 - levels[t]), 1, 0.03) << t;
      EXPECT_NEAR(steps[t].residual.value() / residuals[t], 1, 0.01) << t;
    }
  }
}

TEST_P(Pits, AreOnlyOfReturnsThatWerePredicted) {
  std::vector<Observation> data = simulated(14);
  data[11].y = kMissing;
  const Filtered filtered = run({.particles = 500, .warmup = 10}, data);
  for (std::size_t t = 0; t < data.size(); ++t) {
    EXPECT_EQ(filtered.steps[t].pit.has_value(), t >= 10 && t != 11) << t;
  }
  EXPECT_FALSE(filtered.summary.checks.has_value());
}

SVPF_ON_EVERY_BACKEND(Pits);

TEST(ModelChecks, RejectTheTrueModelAtTheirStatedRate) {
  std::array<int, 4> rejected{};
  int seed = 1;
  const Named two{{"mu", 0},         {"phi", 0.99},        {"sigma", 0.1},     {"rho", -0.5},
                  {"phi_fast", 0.8}, {"sigma_fast", 0.25}, {"rho_fast", -0.7}, {"nu", 8},
                  {"skew", -0.2},    {"mean", 0.05}};
  for (const auto& [model, values, series] : {std::tuple{"sv", daily(), 160},
                                              {"sv-leverage", daily({{"rho", -0.7}}), 160},
                                              {"sv-t", daily({{"nu", 5}}), 40},
                                              {"sv2", two, 40}}) {
    const auto more =
        rejections(model, values, model, {.particles = 2048, .fixed = values}, 600, series, seed);
    seed += series;  // Models that share a seed share their noise.
    std::transform(more.begin(), more.end(), rejected.begin(), rejected.begin(), std::plus<>());
  }
  for (const int count : rejected) {
    EXPECT_NEAR(count, 20, 13);  // three sds of a binomial(400, 0.05)
  }
}

TEST(ModelChecks, HoldTheirLevelsOnUniformsOfAnyNumber) {
  constexpr int kTrials = 4000;
  std::mt19937_64 random(1);
  for (const int count : {50, 250, 1000}) {
    std::array<double, 4> rejected{};
    for (int trial = 0; trial < kTrials; ++trial) {
      detail::PitSums sums;
      detail::Breaches breaches;
      for (int t = 0; t < count; ++t) {
        const double pit = std::uniform_real_distribution<>()(random);
        sums.add(pit);
        breaches.add(pit - 1, {0.975, 0.975, 0.9875}, pit);
      }
      const auto p = p_values({.backtests = {breaches.test(0.975)}, .checks = sums.test()});
      for (std::size_t k = 0; k < p.size(); ++k) {
        rejected[k] += p[k] < 0.05 ? 1.0 / kTrials : 0;
      }
    }
    std::cout << count << " pits: " << testing::PrintToString(rejected) << '\n';
    for (const double rate : rejected) {  // With few pits, a test may only err on the safe side.
      EXPECT_LT(rate, 0.065) << count;
      EXPECT_GT(rate, count < 1000 ? 0.015 : 0.038) << count;
    }
  }
}

TEST(ModelChecks, RejectSvOnHeavyTailsAndOnLeverage) {
  const Options learning{.particles = 2000};
  const Named slow{{"phi", 0.98}, {"sigma", 0.12}, {"nu", 4}};
  EXPECT_GE(rejections("sv-t", daily(slow), "sv", learning, 2500, 8)[0], 6);
  EXPECT_GE(rejections("sv-leverage", daily({{"rho", -0.7}}), "sv", learning, 2500, 8)[2], 7);
}

TEST(ModelChecks, FindTheClusteringThatAConstantVolatilityLeaves) {
  const Options constant{.particles = 128, .fixed = {{"mu", -0.9}, {"phi", 0}, {"sigma", 0.8}}};
  EXPECT_EQ(rejections("sv", daily(), "sv", constant, 2000, 5)[1], 5);
}

TEST(ModelChecks, CompareTheLossesAtBreachesWithTheirForecasts) {
  // With a known normal law, the 99% expected shortfall is 2.665214.
  const Options normal{.particles = 128, .fixed = {{"mu", 0}, {"phi", 0}, {"sigma", 1e-4}}};
  const Backtest test =
      run_on({BackendKind::cpu}, builtin_model("sv"), normal, observed({0.1, -3, 0.5, -5, -2}))
          .summary.backtests.at(0);
  EXPECT_DOUBLE_EQ(test.mean_loss.value(), 4);
  EXPECT_NEAR(test.mean_shortfall.value(), 2.665214, 1e-3);
  EXPECT_LT(test.shortfall_p.value(), 0.001);
}

}  // namespace
}  // namespace svpf::test
