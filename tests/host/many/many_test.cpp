// Many series through the library.
#include "svpf/many.hpp"

#include <mutex>
#include <set>

#include "tests/support/backends.hpp"
#include "tests/support/messages.hpp"
#include "tests/support/series_files.hpp"

namespace svpf::test {
namespace {

const Options kBookOptions{.particles = 1000, .warmup = 20};

std::vector<NamedSeries> small_book(std::size_t length) {
  return {{"A", simulated(length, 1)}, {"a", simulated(length, 2)}, {"B", simulated(length, 3)}};
}

class ManyOn : public OnBackend {};
SVPF_ON_EVERY_BACKEND(ManyOn);

TEST_P(ManyOn, EachSeriesHasTheRowsOfAFilterWithItsSeed) {
  const std::vector<NamedSeries> book = small_book(35);
  std::mutex mutex;
  std::map<std::string, std::vector<double>> rows;
  const auto keep = [&](const std::string& name, const Filter&, std::span<const Estimate> steps) {
    const std::scoped_lock lock(mutex);
    rows[name] = numbers({steps.begin(), steps.end()});
  };
  const std::vector<SeriesResult> results =
      filter_many(builtin_model("sv"), book, kBookOptions, {.each = keep}, hardware());
  std::set<std::uint64_t> seeds;
  for (std::size_t k = 0; k < book.size(); ++k) {
    Options own = kBookOptions;
    own.seed = results[k].seed;
    seeds.insert(own.seed);
    EXPECT_EQ(rows[book[k].name], numbers(run(own, book[k].returns).steps));
  }
  EXPECT_EQ(seeds.size(), book.size());
}

TEST(Many, NeitherTheOrderNorTheThreadsChangeAResult) {
  std::vector<NamedSeries> book = small_book(50);
  const auto last_of = [&](std::size_t k, int threads) {
    const auto results =
        filter_many(builtin_model("sv"), book, kBookOptions, {}, {BackendKind::cpu, threads});
    return numbers(results[k].summary.value().last);
  };
  const std::vector<double> first = last_of(0, 1);
  std::ranges::reverse(book);
  EXPECT_EQ(last_of(2, 3), first);
}

TEST(Many, ThePathsOfTwoSeriesAreIndependent) {
  constexpr std::size_t kPaths = 10'000;
  std::array<std::vector<Simulation>, 2> paths;
  const std::vector<NamedSeries> twins{{"A", simulated(60)}, {"B", simulated(60)}};
  const auto keep = [&](const std::string& name, const Filter& filter, std::span<const Estimate>) {
    paths.at(name == "A" ? 0 : 1) = simulate_ahead(filter, 2, kPaths);
  };
  filter_many(builtin_model("sv"), twins, kBookOptions, {.each = keep}, kCpu);
  double product = 0;
  double squares = 0;
  for (std::size_t i = 0; i < kPaths; ++i) {
    product += paths[0].at(i).y[1] * paths[1].at(i).y[1];
    squares += square(paths[0][i].y[1]);
  }
  EXPECT_NEAR(product / squares, 0, 4 / std::sqrt(kPaths));
}

TEST(Many, OneThatFailsIsNamedAndCashHasNoRisk) {
  const std::vector<NamedSeries> book{{"gone", observed({kMissing, kMissing})},
                                      {"cash", observed(std::vector(50, 0.0))},
                                      {"unread", {}, "line 3 is no number"},
                                      {"A", simulated(50)}};
  const auto results = filter_many(builtin_model("sv"), book, kBookOptions, {}, kCpu);
  EXPECT_FALSE(results[0].summary || results[0].error.empty());
  EXPECT_EQ(results[1].summary.value().last.risk.value().next.tails[0].value_at_risk, 0);
  EXPECT_EQ(results[2].error, "line 3 is no number");
  EXPECT_EQ(results[3].summary.value().observations, 50);
}

TEST(Many, BadOptionsAndTwinNamesAreRefusedAtOnce) {
  const Model model = builtin_model("sv");
  std::vector<NamedSeries> book = small_book(30);
  EXPECT_TRUE(mentions(error_of([&] {
                         filter_many(model, book, {.fixed = {{"nu", 5}}});
                       }),
                       {"nu"}));
  book[2].name = "A";
  EXPECT_TRUE(mentions(error_of([&] { filter_many(model, book); }), {"two series", "'A'"}));
}

TEST(Many, AStoreInUseLocksASecondRunOut) {
  const Scratch scratch;
  const std::vector<NamedSeries> book{{"A", simulated(30)}};
  const Model model = builtin_model("sv");
  const std::string store = scratch.path("store");
  const auto again = [&] { filter_many(model, book, kBookOptions, {store}, kCpu); };
  std::string inside;
  const auto meanwhile = [&](const auto&...) { inside = error_of(again); };
  filter_many(model, book, kBookOptions, {store, meanwhile}, kCpu);
  EXPECT_TRUE(mentions(inside, {"in use by another run"}));
  EXPECT_EQ(error_of(again), "no error");
}

TEST(Many, EveryFormOfABookIsReadAlike) {
  const Scratch scratch;
  std::string wide = "Date,X,Y\n";
  std::string tall = "ticker,date,close\n";
  std::string yfinance = "Price,Close,Close,Volume,Volume\nTicker,X,Y,X,Y\nDate,,,,\n";
  const auto other = [](int t) { return price(t + 7); };
  for (int t = 0; t <= 40; ++t) {
    const std::string y = t < 10 ? "" : fmt::format("{:.6f}", other(t));
    wide += fmt::format("{},{:.6f},{}\n", trading_day(t), price(t), y);
    yfinance += fmt::format("{},{:.6f},{},{},7\n", trading_day(t), price(t), y, 100 + t);
    tall += fmt::format("X,{},{:.6f}\n", trading_day(t), price(t));
    tall += t < 10 ? "" : fmt::format("Y,{},{}\n", trading_day(t), y);
  }
  const std::vector<std::string> files{scratch.write("X.csv", table(0, 40)),
                                       scratch.write("Y.csv", table(10, 40, other))};
  for (const auto& book : {read_many({scratch.write("wide", wide)}), read_many(files),
                           read_many({scratch.write("grouped", "Details,Values,\n" + wide)}),
                           read_many({scratch.write("tall", tall)}, {}, {.by = "ticker"}),
                           read_many({scratch.write("yfinance", yfinance)})}) {
    ASSERT_EQ(book.size(), 2);
    EXPECT_EQ(book[0].name + book[1].name, "XY");
    ASSERT_EQ(book[1].returns.size(), 30);
    EXPECT_EQ(book[1].returns[0].time, trading_day(11));
    EXPECT_NEAR(book[1].returns[0].y, wiggle(18), 1e-5);
    EXPECT_NEAR(book[0].returns.at(39).y, wiggle(40), 1e-5);
  }
  EXPECT_TRUE(mentions(error_of([&] { read_many({scratch.path("tall")}); }), {"by", "ticker"}));
}

}  // namespace
}  // namespace svpf::test
