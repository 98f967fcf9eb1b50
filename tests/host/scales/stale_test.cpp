// Prices that do not move.
#include <random>

#include "host/io/checkpoint/encoding.hpp"
#include "svpf/likelihood.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/messages.hpp"
#include "tests/support/series_files.hpp"

namespace svpf::test {
namespace {

std::vector<Observation> liquid(std::size_t length, std::uint64_t seed) {
  std::vector<Observation> data = simulate(builtin_model("sv"), {}, length, seed).observations();
  for (std::size_t t = 0; t < length; ++t) {
    data[t].time = trading_day(static_cast<int>(t));
  }
  return data;
}

/// The price stands still where `still` says so, and then catches up.
std::vector<Observation> thinned(std::vector<Observation> data, const auto& still) {
  double owed = 0;
  for (std::size_t t = 0; t < data.size(); ++t) {
    owed += data[t].y;
    data[t].y = still(t) ? 0 : std::exchange(owed, 0);
  }
  return data;
}

Filtered learn(const char* model, std::span<const Observation> data) {
  return run_on(kCpu, builtin_model(model), {.particles = 2000}, data);
}

double risk_in(const Estimate& estimate) {
  return estimate.risk->next.tails[0].value_at_risk;
}

using StaleShare = testing::TestWithParam<std::tuple<const char*, int>>;

TEST_P(StaleShare, LeavesTheValueAtRiskNearTheCleanOne) {
  const auto [model, percent] = GetParam();
  const std::vector<Observation> data = liquid(700, percent + 1);
  const Filtered clean = learn(model, data);
  for (const double run : {0.0, 6.0}) {  // singly, and in runs of that mean length
    const double share = percent / 100.0;
    const double stays = run > 0 ? 1 - 1 / run : share;
    const double stops = share * (1 - stays) / (1 - share);
    std::mt19937_64 random(percent);
    std::vector<Observation> blank = data;
    bool still = false;
    const Filtered thin =
        learn(model, thinned(data, [&](std::size_t t) {
                still = static_cast<double>(random()) * 0x1p-64 < (still ? stays : stops);
                blank[t].y = still ? kMissing : data[t].y;
                return still;
              }));
    // No filter can follow a volatility through returns that it does not see. One that is told
    // which are missing, and sees the rest as they were, shows how far that alone moves a row.
    const Filtered told = learn(model, blank);
    const auto factor = [&](const Filtered& run, std::size_t t) {
      return std::exp(std::abs(std::log(risk_in(run.steps[t]) / risk_in(clean.steps[t]))));
    };
    int strays = 0;
    for (std::size_t t = 200; t < data.size(); ++t) {
      strays += factor(thin, t) > 1.5 ? 1 : 0;
      EXPECT_LT(factor(thin, t), 1.5 * std::max(factor(told, t), 1.25)) << t;
    }
    EXPECT_LE(strays, percent <= 30 ? 10 : 75) << run;
  }
}

INSTANTIATE_TEST_SUITE_P(Of, StaleShare,
                         testing::Combine(testing::Values("sv", "sv2"),
                                          testing::Values(0, 5, 10, 15, 30, 45, 60)));

TEST(Stale, TheOddZeroIsAnOrdinaryReturn) {
  const Summary found =
      learn("sv", thinned(liquid(400, 1), [](std::size_t t) { return t % 30 == 7; })).summary;
  EXPECT_EQ(found.stale, 0);
  EXPECT_EQ(joined(found.warnings), "");
}

TEST(Stale, FourZerosAreOrdinaryOnlyWhereMovesAreOfAFewTicks) {
  for (const double tick : {0.2, 0.002}) {
    std::vector<Observation> data(300);
    for (int t = 0; t < 300; ++t) {
      data[t].y = t >= 250 && t < 254 ? 0 : (t % 2 == 0 ? 1 : -1) * (tick + 0.2 * (t % 9));
      data[t].y = t == 20 || t == 120 ? 0 : data[t].y;
    }
    EXPECT_EQ(learn("sv", data).summary.stale, tick > 0.1 ? 0 : 1);
  }
}

TEST(Stale, ARepeatNeedNotBeZeroOrExact) {
  const auto exact = thinned(liquid(400, 2), [](std::size_t t) { return t % 3 == 1; });
  const Summary plain = learn("sv2", exact).summary;
  EXPECT_NEAR(plain.stale, 133, 2);
  EXPECT_TRUE(mentions(joined(plain.warnings), {std::to_string(plain.stale), "without a trade"}));
  for (const auto& [mean, noise] : {std::pair{0.03, 0.0}, {0.0, 1e-5}, {0.03, 1e-5}}) {
    std::vector<Observation> data = exact;
    for (int t = 0; t < 400; ++t) {
      data[t].y += noise * wiggle(t) - mean;
    }
    const Summary found = learn("sv2", data).summary;
    EXPECT_NEAR(found.stale, 133, 5);
    EXPECT_NEAR(risk_in(found.last) / risk_in(plain.last), 1, 0.1);
  }
}

TEST(Stale, FillingBeforeAListingOrAfterADelistingChangesNothing) {
  const std::vector<Observation> data = liquid(800, 3);
  std::vector<Observation> filled = data;
  for (std::size_t t = 0; t < 800; ++t) {
    filled[t].y = t < 300 || t >= 750 ? 0 : data[t].y;
  }
  const Summary found = learn("sv", filled).summary;
  const Summary listed = learn("sv", std::span(data).subspan(300, 450)).summary;
  EXPECT_EQ(found.last.time, trading_day(749));
  EXPECT_NEAR(risk_in(found.last) / risk_in(listed.last), 1, 0.05);
  EXPECT_TRUE(mentions(joined(found.warnings), {"halt", "not moved for 50", trading_day(749)}));
}

TEST(Stale, AStrategyThatIsOutOfTheMarketOwesNothing) {
  const std::vector<Observation> data = liquid(900, 4);
  std::vector<Observation> idle = data;
  std::vector<Observation> blank = data;
  for (std::size_t t = 0; t < 900; t += 4) {
    idle[t].y = idle[t + 1].y = 0;
    blank[t].y = blank[t + 1].y = kMissing;
  }
  const Summary found = learn("sv", idle).summary;
  EXPECT_NEAR(risk_in(found.last) / risk_in(learn("sv", blank).summary.last), 1, 0.2);
  EXPECT_TRUE(mentions(joined(found.warnings), {"counts as one period"}));
}

TEST(Stale, TheSmootherAndTheFitSeeWhatTheFilterSaw) {
  const std::vector<Observation> data = liquid(600, 5);
  const auto thin = thinned(data, [](std::size_t t) { return t % 3 == 1; });
  Filter filter(builtin_model("sv"), {.particles = 4000}, kCpu);
  filter.update(thin);
  EXPECT_NEAR(filter.smooth(thin).back().volatility / filter.summary().last.risk->volatility, 1,
              0.03);
  const Fit found = fit(builtin_model("sv"), thin, {}, kCpu);
  EXPECT_NEAR(found.parameters[2].estimate, 0.15, 0.15);
  EXPECT_TRUE(mentions(joined(found.warnings), {"without a trade"}));
}

using Thin = OnBackend;

TEST_P(Thin, FiltersGoOnFromACheckpointToTheSameNumbers) {
  const auto data = thinned(liquid(90, 6), [](std::size_t t) { return t % 5 < 2; });
  const Options options{.particles = 300, .fixed = {{"phi", 0.9}, {"sigma", 0.3}}, .warmup = 20};
  Filter filter(builtin_model("sv"), options, hardware());
  for (std::size_t begin = 0; begin < 90; begin += 6) {
    filter.update(std::span(data).subspan(begin, 6));
    filter =
        detail::decode_checkpoint(detail::encode_checkpoint(filter, ""), hardware(), {}).filter;
  }
  EXPECT_EQ(numbers(filter.summary().last), numbers(run(options, data).summary.last));
}

SVPF_ON_EVERY_BACKEND(Thin);

TEST(Guard, NamesAForecastThatIsAbsurdBesideTheReturns) {
  for (const double mu : {8.0, -12.0}) {
    const Options options{.particles = 500, .fixed = {{"mu", mu}, {"phi", 0.5}, {"sigma", 0.01}}};
    EXPECT_TRUE(
        mentions(joined(run_on(kCpu, builtin_model("sv"), options, liquid(60, 7)).summary.warnings),
                 {"the next return is absurd", "risk of those rows"}));
  }
}

TEST(Guard, SaysWhileItLastsThatAJumpMayBeABreak) {
  std::vector<Observation> data = liquid(260, 8);
  data[200].y = -60;
  const auto said = [&](std::size_t length, std::uint64_t seed) {
    return run_on(kCpu, builtin_model("sv-t"), {.particles = 500, .seed = seed},
                  std::span(data).first(length))
        .summary.warnings.at(0);
  };
  EXPECT_TRUE(mentions(said(203, 1), {trading_day(200), "far too low", "2 periods ago"}));
  EXPECT_EQ(said(203, 1), said(203, 2));
  EXPECT_FALSE(mentions(said(260, 1), {"ago"}));
}

}  // namespace
}  // namespace svpf::test
