// The model sv2, against quadrature over both of its factors.
#include <cmath>
#include <numeric>
#include <random>

#include "host/compare/stages.hpp"
#include "svpf/checkpoint.hpp"
#include "svpf/likelihood.hpp"
#include "svpf/tail.hpp"
#include "tests/oracles/two_factor_oracle.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/scratch.hpp"

namespace svpf::test {
namespace {

Model sv2() {
  return builtin_model("sv2");
}

Named two_factors(const Named& changed = {}) {
  Named values = changed;
  values.insert({{"mu", 1},
                 {"phi", 0.93},
                 {"sigma", 0.2},
                 {"rho", -0.4},
                 {"phi_fast", 0.6},
                 {"sigma_fast", 0.35},
                 {"rho_fast", -0.7},
                 {"nu", 7},
                 {"skew", -0.3},
                 {"mean", 0.2}});
  return values;
}

Named all_but(const std::string& name) {
  Named values = two_factors();
  values.erase(name);
  return values;
}

/// With a gap and a crash.
std::vector<Observation> returns(std::size_t length) {
  std::vector<Observation> data = simulate(sv2(), two_factors(), length).observations();
  data[7].y = kMissing;
  data[length - 3].y = -9;
  return data;
}

using TwoFactors = OnBackend;

TEST_P(TwoFactors, AtFixedParametersMatchQuadrature) {
  TwoFactorGrid exact(two_factors());
  const double log_likelihood = exact.update(returns(20));
  const Summary found =
      run({.particles = 40'009, .fixed = two_factors()}, returns(20), sv2()).summary;
  EXPECT_NEAR(found.log_likelihood, log_likelihood, 0.06);
  EXPECT_NEAR(found.last.states[0].mean, exact.state().mean, 0.02);
  EXPECT_NEAR(found.last.states[0].sd, exact.state().sd, 0.02);
  EXPECT_NEAR(found.last.states[1].mean, exact.fast().mean, 0.02);
  const Forecast next = found.last.risk.value().next;
  EXPECT_NEAR(next.variance / exact.next_variance(), 1, 0.02);
  EXPECT_NEAR(exact.next_below(-next.tails[0].value_at_risk), 0.01, 3e-4);
}

TEST_P(TwoFactors, LearnTheExactPosteriorAndFitIt) {
  const std::vector<Observation> data = returns(40);
  const auto at = [&](double skew) { return TwoFactorGrid(two_factors({{"skew", skew}})); };
  const std::vector<MeanSd> exact =
      box_moments({{-0.8, 0.6}}, 10, [&](const std::vector<double>& v) {
        TwoFactorGrid filter = at(v[0]);
        const double log_density = filter.update(data) + 9 * std::log1p(-v[0] * v[0]);
        return std::pair{log_density, std::vector{filter.state(), filter.fast(), MeanSd{v[0], 0}}};
      });
  for (const StartMethod start : {StartMethod::refresh, StartMethod::mcmc}) {
    const Options options{
        .particles = 5003, .fixed = all_but("skew"), .warmup = 20, .start = start};
    const Estimate last = run(options, data, sv2()).summary.last;
    const std::array found{last.states[0], last.states[1], last.parameters[8]};
    for (std::size_t k = 0; k < found.size(); ++k) {
      EXPECT_NEAR(found[k].mean, exact[k].mean, 0.15 * exact[k].sd) << k;
      EXPECT_NEAR(found[k].sd / exact[k].sd, 1, 0.1) << k;
    }
  }
  const Fit best = fit(sv2(), data, {.fixed = all_but("skew")}, hardware());
  const auto [name, skew, se, profile] = best.parameters[8];
  const double top = at(skew).update(data);
  EXPECT_NEAR(best.log_likelihood, top, 0.1);
  EXPECT_NEAR(at(skew + se / 2).update(data), at(skew - se / 2).update(data), 0.08);
}

TEST_P(TwoFactors, AreSmoothedAsByQuadrature) {
  const std::vector<MeanSd> exact = TwoFactorGrid(two_factors()).smooth(returns(25));
  Filter filter(sv2(), {.particles = 100, .fixed = two_factors()}, hardware());
  filter.update(returns(25));
  const std::vector<Smoothed> found = filter.smooth(returns(25));
  for (std::size_t t = 0; t < exact.size(); ++t) {
    EXPECT_NEAR(found[t].state.mean, exact[t].mean, 0.06 * exact[t].sd) << t;
    EXPECT_NEAR(found[t].state.sd / exact[t].sd, 1, 0.05) << t;
  }
}

TEST_P(TwoFactors, CoverALongSeriesInSeveralLaunches) {
  const std::vector<Observation> data = returns(1100);
  const auto smoothed = [&](Hardware on) {
    Filter filter(sv2(), {.particles = 1, .fixed = two_factors()}, on);
    filter.update(data);
    return filter.smooth(data);
  };
  const std::vector<Smoothed> found = smoothed(hardware());
  const std::vector<MeanSd> exact =
      TwoFactorGrid(two_factors()).smooth(std::span(data).subspan(470, 90));
  for (std::size_t t = 505; t < 520; ++t) {
    EXPECT_NEAR(found[t].state.mean, exact[t - 470].mean, 0.1 * exact[t - 470].sd) << t;
  }
}

TEST_P(TwoFactors, GoOnFromACheckpointToTheSameBytes) {
  const std::vector<Observation> data = returns(36);
  const Options options{.particles = 700, .warmup = 12};
  const Scratch scratch;
  Filter filter(sv2(), options, hardware());
  for (std::size_t t = 0; t < data.size(); t += 9) {
    filter.update(std::span(data).subspan(t, 9));
    save_checkpoint(filter, scratch.path("state"));
    filter = load_checkpoint(scratch.path("state"), hardware());
  }
  EXPECT_EQ(numbers(filter.summary().last), numbers(run(options, data, sv2()).summary.last));
}

TEST_P(TwoFactors, HaveTheTailOfPlainSimulation) {
  constexpr int kPaths = 60'000;
  const Model model = sv2();
  for (const double skew : {-0.3, 0.4}) {
    const Named values = two_factors({{"skew", skew}});
    double share = 0;
    for (int seed = 0; seed < kPaths; ++seed) {
      const std::vector<double> y = simulate(model, values, 3, seed).y;
      share += std::min({y[0], y[0] + y[1], y[0] + y[1] + y[2]}) <= -6 ? 1.0 / kPaths : 0;
    }
    const Tail found =
        tail(model, values, {.horizon = 3, .loss = 6, .particles = 8192, .paths = 3}, hardware());
    EXPECT_NEAR(found.probability, share,
                3.5 * std::hypot(found.standard_error, std::sqrt(share / kPaths)));
    EXPECT_LT(found.standard_error, 0.06 * share);
    for (const Simulation& path : found.paths) {
      EXPECT_LT(std::reduce(path.y.begin(), path.y.end()), -5.99);
    }
  }
}

SVPF_ON_EVERY_BACKEND(TwoFactors);

using TwoFactorStages = OnBackend;

TEST_P(TwoFactorStages, MatchTheReference) {
  for (const detail::Check& check : detail::compare_stages(sv2(), hardware(), 3001, 7)) {
    EXPECT_LE(check.error, check.tolerance) << check.name;
  }
}

SVPF_ON_BACKENDS(TwoFactorStages, BackendKind::cpu, BackendKind::cuda);

TEST(TwoFactorRisk, ReachesARareLossFromTheCloud) {
  TwoFactorGrid exact(two_factors());
  exact.update(returns(20));
  Filter filter(sv2(), {.particles = 100'000, .fixed = two_factors()}, kCpu);
  filter.update(returns(20));
  const Tail found = tail(filter, {.horizon = 1, .loss = 80, .particles = 100'000});
  EXPECT_LT(found.probability, 1e-5);
  EXPECT_NEAR(found.probability / exact.next_below(-80), 1, 0.15);
}

TEST(TwoFactorRisk, AgreesWithSimulationWhenAllIsLearned) {
  // One forecast's 400,000 paths leave an error near 0.5%, so several seeds are averaged.
  constexpr int kSeeds = 6;
  std::array<double, 2> ratios{};
  for (std::uint64_t seed = 1; seed <= kSeeds; ++seed) {
    Filter filter(sv2(), {.particles = 50'000, .seed = seed, .warmup = 400}, kCpu);
    filter.update(returns(403));
    const TailRisk formula = filter.summary().last.risk.value().next.tails[0];
    const TailRisk sampled = filter.forecast(1).tails[0];
    ratios[0] += formula.value_at_risk / sampled.value_at_risk / kSeeds;
    ratios[1] += formula.expected_shortfall / sampled.expected_shortfall / kSeeds;
  }
  std::printf("VaR %.4f, ES %.4f of simulation's\n", ratios[0], ratios[1]);
  EXPECT_NEAR(ratios[0], 1, 0.01);
  EXPECT_NEAR(ratios[1], 1, 0.01);
}

/// SVPF_COVERAGE_SERIES asks for the long form.
TEST(Calibration, OfTwoFactorsCoversTheTruthAtItsRate) {
  const char* asked = std::getenv("SVPF_COVERAGE_SERIES");
  const int series = asked != nullptr ? std::stoi(asked) : 100;
  std::mt19937_64 random(5);
  const auto gamma = [&](double shape) { return std::gamma_distribution<>(shape)(random); };
  const auto correlation = [&](double a, double b) {
    const double first = gamma(a);
    return 2 * first / (first + gamma(b)) - 1;
  };
  const auto normal = [&](double sd) { return std::normal_distribution<>(0, sd)(random); };
  std::map<std::string, int> covered;
  for (int s = 0; s < series; ++s) {
    Named truth{{"mu", normal(1)},
                {"phi", correlation(100, 1.5)},
                {"sigma", std::sqrt(0.025 / gamma(2.5))},
                {"rho", correlation(2, 2)},
                {"phi_fast", correlation(10, 2)},
                {"sigma_fast", std::sqrt(0.05 / gamma(1.5))},
                {"rho_fast", correlation(2, 2)},
                {"nu", 2 + 10 * gamma(1)},
                {"skew", correlation(10, 10)},
                {"mean", normal(0.1)}};
    const Simulation data = simulate(sv2(), truth, asked != nullptr ? 500 : 115, s);
    // The default priors of these two move with the data, so the truth has fixed ones.
    Filter filter(sv2(),
                  {.particles = asked != nullptr ? 30'000U : 5000U,
                   .priors = {{"mu", {0, 1}}, {"mean", {0, 0.1}}},
                   .risk = {.each_step = false}},
                  kCpu);
    filter.update(data.observations());
    truth["x"] = data.x.back();
    std::vector<std::string> names = filter.parameter_names();
    names.insert(names.begin(), {"x", ""});
    const auto draws = filter.draw(2003);
    for (std::size_t k = 0; k < names.size(); k += k == 0 ? 2 : 1) {
      const auto below = std::count_if(draws.begin(), draws.end(),
                                       [&](auto& d) { return d[k] < truth[names[k]]; });
      covered[names[k]] += below >= 100 && below <= 1903 ? 1 : 0;
    }
  }
  for (const auto& [name, count] : covered) {
    std::printf("%s %d; ", name.c_str(), count);
    EXPECT_NEAR(count, 0.9 * series, 3 * std::sqrt(0.09 * series)) << name;
  }
}

}  // namespace
}  // namespace svpf::test
