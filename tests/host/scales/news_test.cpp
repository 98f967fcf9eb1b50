// Planned news, on data whose every 63rd day is wilder.
#include <nlohmann/json.hpp>

#include "host/io/input/events_file.hpp"
#include "svpf/checkpoint.hpp"

#include "tests/support/backends.hpp"
#include "tests/support/messages.hpp"
#include "tests/support/process.hpp"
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
      EXPECT_NEAR(run.summary.news_scale.value_or(0), told ? 5 : 0, told ? 2 : 0);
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
    return joined(detail::read_events(scratch.write("events", text)).dates_of({"AAPL"}, false));
  };
  for (const char* text : {"2024-02-01\n2024-05-22\n", "Date\r\n1 Feb 2024\r\n22 May 2024\r\n",
                           "ticker,date\naapl,2024-02-01\nMSFT,2024-04-25\n,2024-05-22\n",
                           "02/01/2024;AAPL\n05/22/2024;AAPL\n"}) {
    EXPECT_EQ(dates(text), "2024-02-01\n2024-05-22\n") << text;
  }
  EXPECT_TRUE(mentions(error_of([&] { dates("2024-02-01\nsoon\n"); }), {"line 2", "soon"}));
}

TEST(PlannedNews, AfterTheCloseFallsOnTheNextSession) {
  const Scratch scratch;
  const auto sessions = [&](const std::string& text) {
    const auto news = detail::NewsCalendar::of(
        detail::read_events(scratch.write("events", text)).dates_of({"X"}, false));
    std::string found;
    for (int t = 1; t < 10; ++t) {
      const bool due = news.between(detail::stamp_of(trading_day(t - 1)),
                                    detail::stamp_of(trading_day(t)), false);
      found += due ? trading_day(t) + " " : "";
    }
    return found;
  };
  for (const char* text :
       {"2021-01-06 07:30\n2021-01-08T16:10:00-05:00\n", "2021-01-06,bmo\n2021-01-08,amc\n",
        "Symbol,Date,Time\nX,2021-01-06,8:00 AM ET\nX,2021-01-08,4:30 PM ET\nY,,\n",
        "Earnings\nTicker,Report Date,When\nX,2021-01-05,After Market Close\nX,2021-01-11,\n",
        ("Period End,Q1 EPS,Announced,Revenue\n2020-12-31,2,2021-01-06,20210107\n"
         "2021-01-05,3,2021-01-11,20210112\n")}) {
    EXPECT_EQ(sessions(text), "2021-01-06 2021-01-11 ") << text;
  }
  EXPECT_TRUE(mentions(error_of([&] { sessions("first,second\n2021-01-06,2021-01-07\n"); }),
                       {"'first' and 'second'"}));
}

TEST(PlannedNews, WarnsOfDatesThatAreASessionOff) {
  for (const auto& [off, word] : {std::pair{-1, "after the dates"}, {1, "before the dates"}}) {
    Quarterly wild(12, 6, 1);
    EXPECT_FALSE(mentions(joined(wild.run(true).summary.warnings), {"wild ones"}));
    for (int quarter = 1; quarter <= 12; ++quarter) {
      wild.options.events[quarter - 1] = trading_day(63 * quarter - 1 + off);
    }
    EXPECT_TRUE(mentions(joined(wild.run(true).summary.warnings), {word, "wild ones"}));
  }
}

TEST(PlannedNews, GoesWithAMissingReturn) {
  Quarterly wild(4, 5, 1);
  wild.data[125].y = kMissing;
  const Filtered run = wild.run(true);
  EXPECT_FALSE(run.steps[126].events.news);
  EXPECT_NEAR(run.steps[125].risk->next.variance / run.steps[123].risk->next.variance, 1, 0.5);
}

TEST(PlannedNews, SurvivesAResume) {
  const Scratch scratch;
  const Quarterly wild(6, 5, 1);
  Filter first(builtin_model("sv"), wild.options, kCpu);
  first.update(std::span(wild.data).first(188));  // The next return is news.
  save_checkpoint(first, scratch.path("state"));
  Filter second = load_checkpoint(scratch.path("state"), kCpu);
  second.update(std::span(wild.data).subspan(188));
  const Summary whole = wild.run(true).summary;
  EXPECT_EQ(numbers(second.summary().last), numbers(whole.last));
  EXPECT_EQ(second.summary().news_scale.value(), whole.news_scale.value());
}

TEST(PlannedNews, LeavesNoHumpInTheSmoothedVolatility) {
  const auto rise = [](double wildness, bool told) {
    Quarterly series(30, wildness, 1);
    series.options.events.resize(told ? series.options.events.size() : 0);
    Filter filter(builtin_model("sv"), series.options, kCpu);
    filter.update(series.data);
    const auto path = filter.smooth(series.data);
    double sum = 0;
    for (std::size_t t = 62; t < path.size(); t += 63) {
      sum += path[t].state.mean / 29;
    }
    return sum;
  };
  EXPECT_GT(rise(8, false), rise(1, false) + 0.6);
  EXPECT_NEAR(rise(8, true), rise(1, false), 0.2);
}

/// Prices of A and B. Only A has news, on every 20th day, and the last of those is tomorrow.
class NamedNews : public testing::Test {
 protected:
  NamedNews() {
    std::string prices = "Date,A,B\n";
    std::string events = "series,date\nnobody,2021-03-01\n";
    std::array<double, 2> sums{};
    for (int t = 0; t < 300; ++t) {
      sums = {sums[0] + wiggle(t) * (t % 20 == 0 ? 6 : 1), sums[1] + wiggle(t + 500)};
      prices += fmt::format("{},{:.5f},{:.5f}\n", trading_day(t), 50 * std::exp(sums[0] / 100),
                            50 * std::exp(sums[1] / 100));
      events += t % 20 == 19 ? "a," + trading_day(t + 1) + "\n" : "";
    }
    scratch_.write("prices.csv", prices);
    scratch_.write("events.csv", events);
    scratch_.write("book.csv", "A,100\nB,100\n");
  }

  nlohmann::json run(const std::string& arguments) {
    const Exit exit =
        Process(scratch_, arguments +
                              " --events events.csv --json --backend cpu --model sv --particles "
                              "1000 --fixed mu=0,phi=0.9,sigma=0.1")
            .finish();
    EXPECT_EQ(exit.status, 0) << exit.err;
    return nlohmann::json::parse(exit.out);
  }

  Scratch scratch_;
};

TEST_F(NamedNews, GoesToItsOwnSeriesOfMany) {
  const nlohmann::json found = run("many prices.csv");
  EXPECT_GT(found["series"]["A"]["news_scale"], 3);
  EXPECT_FALSE(found["series"]["B"].value("news_scale", nlohmann::json()).is_number());
  EXPECT_TRUE(mentions(found["warnings"].dump(), {"nobody"}));
}

TEST_F(NamedNews, RaisesTheRiskOfItsOwnHolding) {
  const nlohmann::json found = run("portfolio prices.csv --holdings book.csv");
  const auto alone = [&](const char* name) { return found["alone"][name]["var_99"].get<double>(); };
  EXPECT_GT(alone("A"), 3 * alone("B"));
  EXPECT_NEAR(alone("B"), 2.4, 0.4);
  EXPECT_TRUE(mentions(found["warnings"].dump(), {"nobody"}));
}

TEST_F(NamedNews, KeepsItsDatesWhenRowsAreSkipped) {
  run("filter prices.csv --column A --from 2021-06-01 --output rows.csv");
  const std::string rows = scratch_.read("rows.csv");
  const auto row = [&](int t) {
    const std::size_t at = rows.find(trading_day(t));
    return rows.substr(at, rows.find('\n', at) - at);
  };
  EXPECT_TRUE(mentions(row(200), {"news"}));
  EXPECT_FALSE(mentions(row(201), {"news"}));
}

TEST(PlannedNews, NeedsDatedReturns) {
  const Options options{.particles = 500, .fixed = daily(), .events = {"2024-02-01"}};
  EXPECT_TRUE(mentions(error_of([&] { run_on(kCpu, builtin_model("sv"), options, simulated(9)); }),
                       {"events", "date"}));
}

}  // namespace
}  // namespace svpf::test
