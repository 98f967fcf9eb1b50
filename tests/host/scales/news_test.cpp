// Planned news, on data whose every 63rd day is wilder.
#include "host/io/input/lists.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/messages.hpp"
#include "tests/support/series_files.hpp"

namespace svpf::test {
namespace {

struct Quarterly {
  std::vector<Observation> data;
  Options options{.particles = 500, .fixed = daily()};

  Quarterly(int quarters, double wildness, std::uint64_t seed)
      : data(simulated(std::size_t{63} * quarters - 1, seed)) {
    for (int t = 0; t < std::ssize(data); ++t) {
      data[t].time = trading_day(t);
      data[t].y *= t % 63 == 62 ? wildness : 1;
    }
    for (int quarter = 1; quarter <= quarters; ++quarter) {
      options.events.push_back(trading_day(63 * quarter - 1));
    }
  }

  [[nodiscard]] Filtered run(bool told) const {
    Options own = options;
    own.events.resize(told ? own.events.size() : 0);
    return run_on(kCpu, builtin_model("sv"), own, data);
  }
};

TEST(PlannedNews, BringsItsDaysBreachesWithinChance) {
  std::array<int, 2> breaches{};
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    for (const bool told : {false, true}) {
      const Filtered run = Quarterly(61, 5, seed).run(told);
      for (std::size_t t = 62; t < run.steps.size(); t += 63) {
        breaches.at(told ? 1 : 0) += run.steps[t].breaches[0];
        EXPECT_EQ(run.steps[t].events.news, told);
      }
      EXPECT_NEAR(run.summary.news_scale.value_or(5), 5, 2);
    }
  }
  EXPECT_GT(breaches[0], 50);
  EXPECT_LE(breaches[1], 10);  // Of 300 days, chance gives more one time in 4,000.
}

TEST(PlannedNews, DatesThatMeanNothingCostLittle) {
  double cost = 0;
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    const Quarterly calm(41, 1, seed);
    cost += (calm.run(false).summary.log_likelihood - calm.run(true).summary.log_likelihood) / 5;
  }
  EXPECT_LT(cost, 2);
}

TEST(PlannedNews, AComingDateRaisesTheForecastsThatSpanIt) {
  Quarterly wild(21, 5, 1);
  Filter filter(builtin_model("sv"), wild.options, kCpu);
  filter.update(std::span(wild.data).first(wild.data.size() - 2));
  const std::vector<Horizon> term = filter.term_structure(4);
  const double scale = filter.summary().news_scale.value();
  EXPECT_NEAR(term[1].variance / term[0].variance, 1, 0.2);
  EXPECT_NEAR(term[2].variance / term[1].variance / square(scale), 1, 0.2);
  EXPECT_NEAR(term[3].variance / term[1].variance, 1, 0.2);
}

TEST(PlannedNews, AFileMayNameItsSeries) {
  const Scratch scratch;
  const auto dates = [&](const char* text) {
    return joined(detail::events_of(detail::read_events(scratch.write("events", text)), "AAPL"));
  };
  for (const char* text : {"2024-02-01\n2024-05-22\n", "Date\r\n1 Feb 2024\r\n22 May 2024\r\n",
                           "ticker,date\naapl,2024-02-01\nMSFT,2024-04-25\n,2024-05-22\n",
                           "02/01/2024;AAPL\n05/22/2024;AAPL\n"}) {
    EXPECT_EQ(dates(text), "2024-02-01\n2024-05-22\n") << text;
  }
  EXPECT_TRUE(mentions(error_of([&] { dates("2024-02-01\nsoon\n"); }), {"line 2", "soon"}));
}

TEST(PlannedNews, NeedsDatedReturns) {
  const Options options{.particles = 500, .fixed = daily(), .events = {"2024-02-01"}};
  EXPECT_TRUE(mentions(error_of([&] { run_on(kCpu, builtin_model("sv"), options, simulated(9)); }),
                       {"events", "date"}));
}

}  // namespace
}  // namespace svpf::test
