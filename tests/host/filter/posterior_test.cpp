#include <cmath>
#include <numeric>

#include "svpf/choice.hpp"
#include "tests/oracles/oracles.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/messages.hpp"

namespace svpf::test {
namespace {

using Posteriors = OnBackend;

TEST_P(Posteriors, HaveTheExactQuantilesOfASkewedParameter) {
  const std::vector<Observation> data = simulated(55, 3);
  const Named known{{"mu", -0.9}, {"sigma", 0.25}};
  std::vector<double> phis;
  std::vector<double> masses;
  for (int k = 0; k < 120; ++k) {  // evenly in the root of 1 - phi
    const double root = 0.95 - k * 0.0075;
    const double phi = phis.emplace_back(1 - root * root);
    const double prior = std::pow(1 + phi, 19) * std::sqrt(1 - phi);
    masses.push_back(root * prior * std::exp(GridFilter(daily({{"phi", phi}})).update(data)));
  }
  const double total = std::reduce(masses.begin(), masses.end());
  const auto quantile = [&](double share) {
    std::size_t k = 0;
    for (share *= total; share > masses[k]; ++k) {
      share -= masses[k];
    }
    return phis[k] + (share / masses[k] - 0.5) * (phis[k] - phis[k - 1]);
  };

  Filter filter(builtin_model("sv"), {.particles = 30'000, .fixed = known, .warmup = 40},
                hardware());
  filter.update(data);
  const Estimate last = filter.summary().last;
  const std::vector<CredibleInterval> intervals = filter.intervals(0.9);
  for (const CredibleInterval& found : {intervals[2], last.bands[1]}) {
    EXPECT_NEAR(found.low, quantile(0.05), 0.1 * last.parameters[1].sd);
    EXPECT_NEAR(found.high, quantile(0.95), 0.1 * last.parameters[1].sd);
  }
  EXPECT_EQ(intervals[1].low, -0.9);
  EXPECT_EQ(last.bands[2].high, 0.25);
}

TEST_P(Posteriors, HaveTheExactQuantilesOfTheStateAndAreNotChangedByALook) {
  std::vector<Observation> data = simulated(12);
  data[9].y = 2;
  GridFilter exact(daily());
  exact.update(std::span(data).first(10));
  const Options options{.particles = 20'011, .fixed = daily()};
  Filter filter(builtin_model("sv"), options, hardware());
  filter.update(std::span(data).first(10));
  const CredibleInterval found = filter.intervals(0.8)[0];
  EXPECT_NEAR(found.low, exact.state_quantile(0.1), 0.1 * exact.state().sd);
  EXPECT_NEAR(found.high, exact.state_quantile(0.9), 0.1 * exact.state().sd);
  filter.update(std::span(data).last(2));
  EXPECT_EQ(numbers(filter.summary().last), numbers(run(options, data).summary.last));
}

SVPF_ON_EVERY_BACKEND(Posteriors);

/// Fills in `data`, which end with a large fall.
Filter after_a_shock(const char* model, const Named& fixed, std::vector<Observation>& data) {
  data = simulated(20);
  data.back().y = -2.5;
  Filter filter(builtin_model(model), {.particles = 200'000, .fixed = fixed}, {BackendKind::cpu});
  filter.update(data);
  return filter;
}

TEST(TermStructure, OfTheVarianceMatchesItsClosedForm) {
  for (const auto& [model, fixed] : {std::pair{"sv", daily()}, {"sv-t", daily({{"nu", 4}})}}) {
    std::vector<Observation> data;
    const std::vector<Horizon> term = after_a_shock(model, fixed, data).term_structure(20);
    GridFilter exact(fixed);
    exact.update(data);
    // E exp(x_h) = E exp(phi^h x) exp((1 - phi^h) mu + v_h / 2), over today's exact quantiles.
    double sum = 0;
    for (int h = 1; h <= 20; ++h) {
      const double kept = std::pow(0.95, h);
      const double noise = 0.25 * 0.25 * (1 - kept * kept) / (1 - 0.95 * 0.95);
      double variance = 0;
      for (int k = 0; k < 2000; ++k) {
        const double x = exact.state_quantile((k + 0.5) / 2000);
        variance += std::exp(kept * x - (1 - kept) * 0.9 + noise / 2) / 2000;
      }
      EXPECT_NEAR(term[h - 1].variance / variance, 1, 0.01) << model << h;
      EXPECT_NEAR(term[h - 1].sum.variance / (sum += variance), 1, 0.01) << model << h;
    }
    const TailRisk tomorrow = exact.forecast(0.99).tails[0];
    EXPECT_NEAR(term[0].sum.tails[0].value_at_risk / tomorrow.value_at_risk, 1, 0.015);
    EXPECT_NEAR(term[0].sum.tails[0].expected_shortfall / tomorrow.expected_shortfall, 1, 0.02);
  }
}

TEST(TermStructure, SettlesOnTheStationaryLawAsThePathsDo) {
  const Named quick = daily({{"phi", 0.6}, {"rho", -0.7}});
  std::vector<Observation> data;
  const Filter filter = after_a_shock("sv-leverage", quick, data);
  const Horizon far = filter.term_structure(15).back();
  const double sd = 0.25 / 0.8;
  const auto annual = [](double x) { return std::sqrt(252 * std::exp(x)); };
  EXPECT_NEAR(far.variance / std::exp(-0.9 + sd * sd / 2), 1, 0.01);
  EXPECT_NEAR(far.volatility / annual(-0.9 + sd * sd / 4), 1, 0.005);
  EXPECT_NEAR(far.volatility_low / annual(-0.9 - 1.645 * sd), 1, 0.005);
  EXPECT_NEAR(far.volatility_high / annual(-0.9 + 1.645 * sd), 1, 0.005);

  double first = 0;
  double last = 0;
  for (const auto& [x, y] : simulate_ahead(filter, 15, 40'000)) {
    first += y.front() * y.front() / 40'000;
    last += x.at(14) / 40'000;
  }
  GridFilter exact(quick);
  exact.update(data);
  EXPECT_NEAR(first / exact.forecast(0.99).variance, 1, 0.03);
  EXPECT_NEAR(last, -0.9, 0.007);
}

TEST(ChoiceOfModel, RanksByTheExactScoresAndDatesTheLead) {
  std::vector<Observation> data = simulated(30);
  data[19].y = -2.6;
  const std::array models{builtin_model("sv"), builtin_model("sv-t")};
  const ModelChoice choice = choose_model(
      models, data, {.particles = 200'000, .fixed = daily({{"nu", 8}})}, {BackendKind::cpu});
  GridFilter normal(daily());
  GridFilter heavy(daily({{"nu", 8}}));
  double lead = 0;
  std::size_t since = 1;
  for (std::size_t t = 0; t < data.size(); ++t) {
    const auto one = std::span(data).subspan(t, 1);
    lead += heavy.update(one) - normal.update(one);
    since = lead > 0 ? since : t + 2;
  }
  const ModelRank& best = choice.ranking.at(0);
  EXPECT_EQ(best.model, "sv-t");
  EXPECT_EQ(choice.filters.at(0).model_name(), "sv-t");
  EXPECT_NEAR(best.lead, lead, 0.05);
  EXPECT_EQ(best.ahead_since, std::to_string(since));
  EXPECT_EQ(best.best_time, "20");
}

TEST(ChoiceOfModel, ScoresOnlyWhatEveryModelPredictedAndRefusesNonsense) {
  const std::array models{builtin_model("sv"), builtin_model("sv-t")};
  const Options options{.particles = 1000, .fixed = daily(), .warmup = 20};  // only sv-t learns
  const ModelChoice choice = choose_model(models, simulated(25), options, {BackendKind::cpu});
  EXPECT_EQ(choice.scored, 5);
  EXPECT_TRUE(mentions(joined(choice.warnings), {"hardly tell them apart"}));

  const auto refusal = [&](std::span<const Model> some, std::size_t length, const Options& how) {
    return error_of<InputError>(
        [&] { choose_model(some, simulated(length), how, {BackendKind::cpu}); });
  };
  EXPECT_TRUE(mentions(refusal(models, 15, options), {"inside the warm-up"}));
  EXPECT_TRUE(mentions(refusal(models, 25, {.fixed = {{"rho", 0}}}), {"parameter 'rho'"}));
  EXPECT_TRUE(mentions(refusal(std::span(models).first(1), 25, options), {"two or more"}));
  EXPECT_TRUE(mentions(refusal(std::array{models[0], models[0]}, 25, options), {"must differ"}));
}

}  // namespace
}  // namespace svpf::test
