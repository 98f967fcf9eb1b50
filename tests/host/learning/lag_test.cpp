// A cloud can fall behind the data while its ESS stays high.
#include <cmath>

#include "tests/oracles/oracles.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/messages.hpp"

namespace svpf::test {
namespace {

/// A steady volatility that drops tenfold for good.
std::vector<Observation> sudden_calm() {
  std::vector<Observation> data =
      simulate(builtin_model("sv"), daily({{"sigma", 0.02}}), 190).observations();
  for (std::size_t t = 150; t < data.size(); ++t) {
    data[t].y /= 10;
  }
  return data;
}

using Lag = OnBackend;

TEST_P(Lag, AfterASuddenCalmLeavesTheExactScore) {
  const std::vector<Observation> data = sudden_calm();
  std::array<double, 2> evidence{};  // of the warm-up, and of all
  for (int i = 0; i < 36; ++i) {
    const double sigma = 0.04 * std::exp(0.09 * i);
    GridFilter filter(daily({{"sigma", sigma}}), 9);
    const double before =
        filter.update(std::span(data).first(140)) - 5 * std::log(sigma) - 0.025 / square(sigma);
    evidence[0] += std::exp(before);
    evidence[1] += std::exp(before + filter.update(std::span(data).subspan(140)));
  }
  const Options options{.particles = 3000, .fixed = {{"mu", -0.9}, {"phi", 0.95}}, .warmup = 140};
  EXPECT_NEAR(run(options, data).summary.log_likelihood, std::log(evidence[1] / evidence[0]), 0.35);
}

TEST_P(Lag, IsRepairedAlikeHoweverTheDataArrive) {
  const std::vector<Observation> data = sudden_calm();
  const Options options{.particles = 2000, .fixed = {{"mu", -0.9}, {"phi", 0.95}}, .warmup = 140};
  Filter filter(builtin_model("sv"), options, hardware());
  for (const Observation& observation : data) {
    filter.update(std::span(&observation, 1));
  }
  EXPECT_EQ(numbers(filter.summary().last), numbers(run(options, data).summary.last));
}

SVPF_ON_EVERY_BACKEND(Lag);

TEST(MonteCarloError, IsAboutTheSpreadOverSeeds) {
  constexpr int kSeeds = 30;
  double sum = 0;
  double squares = 0;
  double reported = 0;
  for (std::uint64_t seed = 1; seed <= kSeeds; ++seed) {
    const Options options{.particles = 5000, .seed = seed, .risk = {.each_step = false}};
    const Summary found = run_on(kCpu, builtin_model("sv"), options, simulated(300)).summary;
    sum += found.log_likelihood / kSeeds;
    squares += square(found.log_likelihood) / kSeeds;
    reported += found.log_likelihood_se.value() / kSeeds;
  }
  const double spread = std::sqrt(squares - sum * sum);
  std::printf("reported %.3f, over seeds %.3f\n", reported, spread);
  EXPECT_NEAR(std::log(reported / spread), 0, std::log(1.7));
  const Options fixed{.particles = 100, .fixed = daily()};
  EXPECT_FALSE(run_on(kCpu, builtin_model("sv"), fixed, simulated(30)).summary.log_likelihood_se);
}

TEST(JitterAlone, IsWarnedOfOnceItHasRunLong) {
  const Model arch = builtin_model("arch");
  const std::vector<Observation> data = simulate(arch, {}, 200).observations();
  const auto warnings = [&](std::size_t length) {
    const Options options{.particles = 2000, .algorithm = Algorithm::sir};
    return joined(run_on(kCpu, arch, options, std::span(data).first(length)).summary.warnings);
  };
  EXPECT_FALSE(mentions(warnings(50), {"jitter alone"}));
  EXPECT_TRUE(mentions(warnings(200), {"jitter alone", "`seed`"}));
}

}  // namespace
}  // namespace svpf::test
