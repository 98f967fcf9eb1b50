// The model sv2x, and the measures that it reads.
#include <random>

#include "svpf/checkpoint.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/messages.hpp"
#include "tests/support/series_files.hpp"

namespace svpf::test {
namespace {

const Named kTwoFactors{{"mu", 0},         {"phi", 0.98},       {"sigma", 0.1},     {"rho", -0.4},
                        {"phi_fast", 0.8}, {"sigma_fast", 0.2}, {"rho_fast", -0.6}, {"nu", 10},
                        {"skew", 0},       {"mean", 0}};

Named with_gains(double sigma_fast = 0.2) {
  Named all{{"gain", 0.1}, {"gain_fast", 0.3}, {"discount", 0.4}, {"sigma_fast", sigma_fast}};
  all.insert(kTwoFactors.begin(), kTwoFactors.end());
  return all;
}

/// Returns of sv2, with a measure of their volatility that is good to a fifth.
std::vector<Observation> with_measures(std::size_t length, double unit = 1) {
  const Simulation path = simulate(builtin_model("sv2"), kTwoFactors, length);
  std::vector<Observation> data = path.observations();
  std::mt19937_64 random(1);
  std::normal_distribution<> error(0, 0.2);
  for (std::size_t t = 0; t < length; ++t) {
    data[t].measure = unit * std::exp(path.x[t] / 2 + error(random));
  }
  return data;
}

class Measured : public OnBackend {};
SVPF_ON_EVERY_BACKEND(Measured);

TEST_P(Measured, WithoutMeasuresItIsSv2) {
  const std::vector<Observation> data = simulated(40);
  const auto likelihood = [&](const char* model, const Named& fixed) {
    return run({.particles = 2000, .fixed = fixed}, data, builtin_model(model))
        .summary.log_likelihood;
  };
  EXPECT_NEAR(likelihood("sv2x", with_gains()), likelihood("sv2", kTwoFactors), 1e-3);
}

// With next to no noise in the factors, the log-variance is a recursion in the data.
TEST_P(Measured, TheFactorsFollowTheEquations) {
  Named p = with_gains(1e-4);
  p["sigma"] = 1e-4;
  std::vector<Observation> data = with_measures(40, 0.01);
  data[20].measure = kMissing;
  const Filtered found = run({.particles = 500, .fixed = p}, data, builtin_model("sv2x"));
  const double c = std::tgamma(5.5) / std::tgamma(5) / std::sqrt(8 * std::numbers::pi);
  const auto g = [kappa = 2 * c * 8 / 9](double v) { return std::min(v / kappa, 3.0) - 1; };
  double slow = 0;
  double fast = 0;
  double sizes = 0;
  double measures = 0;
  for (std::size_t t = 0; t < data.size(); ++t) {
    ASSERT_NEAR(found.steps[t].states[0].mean, slow + fast, 0.005) << t;
    double surprise = 0;
    if (t != 20) {
      sizes = 0.996 * sizes + std::abs(data[t].y);
      measures = 0.996 * measures + data[t].measure;
      const double unit = std::exp(-(slow + fast) / 2);
      surprise = g(data[t].measure * sizes / measures * unit) - 0.4 * g(std::abs(data[t].y) * unit);
    }
    slow = 0.98 * slow + 0.1 * surprise;
    fast = 0.8 * fast + 0.3 * surprise;
  }
}

TEST(Measures, ImproveTheForecastsInAnyUnitsAndSurviveACheckpoint) {
  const Options options{.particles = 5000};
  const auto likelihood = [&](const char* model, double unit) {
    return run_on(kCpu, builtin_model(model), options, with_measures(1000, unit))
        .summary.log_likelihood;
  };
  const double measured = likelihood("sv2x", 1);
  EXPECT_GT(measured, likelihood("sv2", 1) + 5);
  EXPECT_NEAR(likelihood("sv2x", 0x1p-20), measured, 1e-9);

  const Scratch scratch;
  const std::vector<Observation> data = with_measures(1000);
  Filter first(builtin_model("sv2x"), options, kCpu);
  first.update(std::span(data).first(333));
  save_checkpoint(first, scratch.path("state"));
  Filter second = load_checkpoint(scratch.path("state"), kCpu);
  second.update(std::span(data).subspan(333));
  EXPECT_EQ(second.summary().log_likelihood, measured);
}

TEST(Measures, AreReadFromTheHighAndTheLowOrARealizedVariance) {
  std::string text = "Date,Open,High,Low,Close,RV\n";
  for (int t = 0; t <= 30; ++t) {
    const double high = price(t) * (t == 9 ? 0.9 : 1.02);
    text += fmt::format("{0},{1},{2},{3},{1},0.0004\n", trading_day(t), price(t), high,
                        price(t) / 1.01);
  }
  const Series ranges = read_text(text, {.measures = true});
  EXPECT_NEAR(ranges.returns.at(0).measure, std::log(1.02 * 1.01), 1e-9);
  EXPECT_FALSE(ranges.returns.at(8).measure > 0);
  EXPECT_TRUE(mentions(joined(ranges.warnings), {"high", "low", trading_day(9)}));
  EXPECT_NEAR(read_text(text, {.measures = true, .realized = "rv"}).returns[0].measure, 0.02, 1e-9);
  EXPECT_TRUE(
      mentions(error_of([&] { read_text(text, {.measures = true, .realized = "BV"}); }), {"BV"}));
}

}  // namespace
}  // namespace svpf::test
