// Data and options of the kinds that break particle filters.
#include <algorithm>
#include <cmath>

#include "examples/linear_gaussian.hpp"
#include "tests/oracles/oracles.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/messages.hpp"

namespace svpf::test {
namespace {

void expect_finite(const Filtered& found) {
  const std::vector<double> all = numbers(found.steps);
  EXPECT_FALSE(all.empty());
  EXPECT_TRUE(std::all_of(all.begin(), all.end(), [](double v) { return std::isfinite(v); }));
  for (const Estimate& estimate : found.steps) {
    EXPECT_LT(std::abs(estimate.parameters[1].mean), 1);
    EXPECT_GT(estimate.parameters[2].mean, 0);
  }
}

using HardCases = OnBackend;

TEST_P(HardCases, AGapAddsNothingToTheLikelihood) {
  const std::vector<Observation> data = observed({kMissing, 0.1, kMissing, -0.2});
  const Filtered found = run({.particles = 20'011, .fixed = daily()}, data);
  EXPECT_EQ(found.summary.observations, 2U);
  EXPECT_TRUE(found.steps[2].events.missing);
  EXPECT_EQ(found.steps[0].log_pred + found.steps[2].log_pred, 0);
  EXPECT_NEAR(found.summary.log_likelihood, GridFilter(daily()).update(data), 0.02);
}

TEST_P(HardCases, AllMissingIsAnError) {
  for (const Named& fixed : {daily(), Named{}}) {
    EXPECT_TRUE(mentions(error_of([&] {
                           run({.particles = 100, .fixed = fixed}, observed({kMissing, kMissing}));
                         }),
                         {"missing"}));
  }
}

TEST_P(HardCases, AnOutlierGivesFiniteOutputAndAWarningThatNamesIt) {
  for (const auto& [name, algorithm] : sv_algorithms()) {
    SCOPED_TRACE(name);
    const Filtered found =
        run({.particles = 5000, .algorithm = algorithm, .fixed = daily({{"mu", -9}})},
            observed({0.01, 0.01, 50, 0.01}));
    expect_finite(found);
    EXPECT_TRUE(mentions(joined(found.summary.warnings), {"collapsed", "observation 3"}));
  }
}

TEST_P(HardCases, AnOverflowIsNamedAndEarlierEstimatesStand) {
  for (const Algorithm algorithm : {Algorithm::automatic, Algorithm::apf, Algorithm::sir_p}) {
    Filter filter(builtin_model("sv"),
                  {.particles = 1000, .algorithm = algorithm, .fixed = daily()}, hardware());
    Filtered found;
    std::string said = error_of<FilterError>([&] {
      filter.update(observed({0.1, 1e30, 0.1}),
                    [&](const Estimate& e) { found.steps.push_back(e); });
    });
    said = said == "no error" ? joined(filter.summary().warnings) : said;
    EXPECT_TRUE(mentions(said, {"observation 2"}));
    expect_finite(found);
  }
}

TEST_P(HardCases, AnOverflowInTheWarmUpIsNamed) {
  const Filtered found = run({.particles = 1000}, observed({0.1, 1e30, 0.1}));
  expect_finite(found);
  EXPECT_TRUE(mentions(joined(found.summary.warnings), {"observation 2", "inside the warm-up"}));
}

TEST_P(HardCases, ZerosAloneHaveNoVariationToLearnFrom) {
  std::vector<double> values(500);
  for (const double last : {0.0, 0.01}) {
    values.push_back(last);
    EXPECT_TRUE(
        mentions(error_of([&] { run({.particles = 100}, observed(values)); }), {"no variation"}));
  }
}

TEST_P(HardCases, CoarsePricesGiveFiniteEstimatesAndAdvice) {
  std::vector<Observation> data = simulated(80);
  for (Observation& observation : data) {  // about 42% become zero
    observation.y = std::round(observation.y / 0.65);
  }
  std::fill_n(data.begin() + 60, 8, Observation{0, ""});
  data[59].y = 1;
  const Filtered found = run({.particles = 2000, .warmup = 40}, data);
  expect_finite(found);
  EXPECT_TRUE(mentions(joined(found.summary.warnings), {"exactly zero", "less often"}));
  EXPECT_LT(found.summary.last.parameters[2].mean, 1);
}

TEST_P(HardCases, ExtremePriorsKeepTheParametersInRange) {
  using Priors = std::map<std::string, Prior>;
  for (const Priors& priors :
       {Priors{{"mu", {0, 100}}}, Priors{{"phi", {4000, 2}}, {"sigma", {10, 1e-5}}}}) {
    const Filtered found = run({.particles = 2000, .priors = priors, .warmup = 20}, simulated(35));
    expect_finite(found);
    EXPECT_EQ(joined(found.summary.warnings), "");
    EXPECT_NEAR(found.summary.last.states[0].mean, -0.9, 2);
  }
}

TEST_P(HardCases, AFixedParameterHasNoSd) {
  Named fixed = daily();
  for (const char* freed : {"", "sigma", "mu"}) {
    fixed.erase(freed);
    const Filtered found = run({.particles = 1000, .fixed = fixed, .warmup = 15}, simulated(30));
    const std::array names{"mu", "phi", "sigma"};
    for (std::size_t k = 0; k < names.size(); ++k) {
      const MeanSd value = found.summary.last.parameters[k];
      EXPECT_EQ(value.sd == 0 && value.mean == daily().at(names[k]), fixed.contains(names[k]));
    }
  }
}

TEST_P(HardCases, OneOrTwoParticlesRun) {
  for (const std::uint32_t particles : {1, 2}) {
    expect_finite(
        run({.particles = particles, .algorithm = Algorithm::apf, .warmup = 10}, simulated(30)));
  }
}

TEST_P(HardCases, RowsAfterTheWarmUpDoNotLookAhead) {
  const std::vector<Observation> data = simulated(45);
  const Options options{.particles = 1000, .warmup = 15};
  std::vector<Estimate> longer = run(options, data).steps;
  longer.resize(30);
  EXPECT_EQ(numbers(longer), numbers(run(options, std::span(data).first(30)).steps));
}

SVPF_ON_EVERY_BACKEND(HardCases);

TEST(Threads, DoNotChangeAnyNumber) {
  for (const auto& [name, scheme] : detail::names(Resampling{})) {
    const auto with = [&, scheme = scheme](int threads) {
      const Options options{.particles = 70'001, .resampling = scheme, .warmup = 20};
      return numbers(
          run_on({BackendKind::cpu, threads}, builtin_model("sv"), options, simulated(70)).steps);
    };
    EXPECT_EQ(with(1), with(2)) << name;
    EXPECT_EQ(with(1), with(7)) << name;
  }
}

TEST(Refresh, SaysWhenItHasNotConverged) {
  std::vector<Observation> data = simulated(40);
  data[30].y = 1e6;  // out of reach of so small a sigma
  const Options options{.particles = 1000, .fixed = {{"phi", 0.9}, {"sigma", 0.1}}, .warmup = 20};
  const Filtered found = run_on({BackendKind::cpu}, builtin_model("sv"), options, data);
  EXPECT_TRUE(mentions(joined(found.summary.warnings), {"did not converge", "observation 31"}));
}

TEST(Options, ThatMakeNoSenseAreRefusedWithTheReason) {
  const std::vector<std::pair<Options, std::string>> cases{
      {{.particles = 0}, "`particles`"},
      {{.algorithm = Algorithm::apf, .ess_threshold = 0.5}, "apf"},
      {{.algorithm = Algorithm::fully_adapted}, "no closed form"},
      {{.ess_threshold = 2}, "`ess_threshold`"},
      {{.bandwidth = NAN}, "`bandwidth`"},
      {{.jitter_intercept = true, .fixed = {{"mu", 0}}}, "`jitter_intercept`"},
      {{.fixed = {{"phi", 1}}}, "between -1 and 1"},
      {{.fixed = {{"sigma", 0}}}, "positive"},
      {{.fixed = {{"nu", 5}}}, "mu, phi, sigma"},
      {{.priors = {{"phi", {-1, 2}}}}, "prior of phi"},
      {{.risk = {.levels = {99}}}, "`levels`"}};
  for (const auto& each : cases) {
    EXPECT_TRUE(
        mentions(error_of([&] { Filter(builtin_model("sv"), each.first, {BackendKind::cpu}); }),
                 {each.second}));
  }
  EXPECT_TRUE(mentions(error_of([] {
                         Filter(make_model(example::LinearGaussian{}),
                                {.algorithm = Algorithm::sir_p});
                       }),
                       {"guide"}));
}

TEST(Options, BeyondTheHostsMemoryAreRefusedAtOnce) {
  EXPECT_TRUE(mentions(error_of([] { detail::require_host_memory(1'000'000'000, 1'000'000); }),
                       {"lower `particles`"}));
}

}  // namespace
}  // namespace svpf::test
