// Tables whose dates, headers or values are easy to mistake.
#include <zlib.h>

#include <fstream>

#include "tests/support/messages.hpp"
#include "tests/support/series_files.hpp"

namespace svpf::test {
namespace {

TEST(SideBySide, EachSeriesTakesItsOwnDates) {
  std::string text = "Date,COIN,Date,STOCK\n";
  for (int t = 0; t < 30; ++t) {
    text += fmt::format("{},{},", day_after(t), price(t)) +
            (t < 22 ? fmt::format("{},{}\n", trading_day(t), price(t)) : ",\n");
  }
  EXPECT_EQ(read_text(text, {.column = "STOCK"}).returns.back().time, trading_day(21));
  EXPECT_EQ(read_text(text, {.column = "COIN"}).returns.back().time, day_after(29));
}

TEST(Headers, MayBeTallOrQuotedOrNameATickersFields) {
  const std::vector<double> right = values_of(read_text(table(0, 20)));
  const auto under = [](const std::string& header, const std::string& column) {
    std::string text = header + "\n";
    for (int t = 0; t <= 20; ++t) {
      text += fmt::format("{},{},{:.6f}\n", trading_day(t), 900 + t % 3, price(t));
    }
    return values_of(read_text(text, {.column = column}));
  };
  EXPECT_EQ(under("Code,B,A\na,x,x\nb,x,x\nc,x,x\nd,x,x\ne,x,x", "A"), right);
  EXPECT_EQ(under("Price,Volume,Close\nTicker,A,A\nDate,,", "A"), right);
  EXPECT_EQ(under(R"(Date,B,"The ""A"" share")", R"(The "A" share)"), right);
}

TEST(Calendars, OtherThanTheGregorianAreNamed) {
  for (const auto& [year, name] : {std::pair{"113", "ROC"}, {"1402", "Jalali"}}) {
    const auto date = [year = year](int t) { return fmt::format("{}/02/{}", year, 10 + t); };
    EXPECT_TRUE(mentions(error_of([&] { read_text(table(0, 12, price, date)); }), {name}));
  }
  const auto danish = [](int t) { return fmt::format("{}. maj 2023", 1 + t); };
  EXPECT_EQ(read_text(table(0, 12, price, danish)).returns[0].time, "2023-05-02");
}

TEST(Gzip, MayBePaddedWithZeros) {
  const Scratch scratch;
  const std::string path = scratch.write("padded.gz", "");
  gzFile file = gzopen(path.c_str(), "wb");
  gzputs(file, table(0, 20).c_str());
  gzclose(file);
  std::ofstream(path, std::ios::app) << std::string(100'000, '\0');
  EXPECT_EQ(read_series(path).returns.size(), 20);
}

TEST(Interest, IsNotTakenForAPrice) {
  std::string text = "Date,FUND,BILLS\n";
  for (int t = 0; t < 60; ++t) {
    text += fmt::format("{},{},{}\n", trading_day(t), wiggle(t) / 30, price(t) / 2e4);
  }
  EXPECT_TRUE(
      mentions(error_of([&] { read_text(text, {.column = "BILLS"}); }), {"prices or returns"}));
  const Series bills = read_text(text, {.column = "BILLS", .kind = SeriesKind::returns});
  EXPECT_FALSE(mentions(joined(bills.warnings), {"prices"}));
}

TEST(SimpleReturns, BecomeTheReturnsOfTheirPrices) {
  const auto simple = [](int t) { return price(t) / price(t - 1) - 1; };
  const Series found =
      read_text(table(1, 40, simple, trading_day, "Date,R"), {.simple_returns = true});
  for (int t = 1; t <= 40; ++t) {
    EXPECT_NEAR(found.returns[t - 1].y, wiggle(t), 1e-4);
  }
  EXPECT_NEAR(read_text("R\n10%\n-50%\n", {.simple_returns = true}).returns[1].y, -69.3147, 1e-4);
  EXPECT_TRUE(
      mentions(error_of([] { read_text("R\n1\n-2\n", {.simple_returns = true}); }), {"fractions"}));

  const std::string ruin = table(
      1, 40, [&](int t) { return t == 40 ? -1 : simple(t); }, trading_day, "Date,Return");
  const std::vector<std::string> words{"total loss", "`skip = " + trading_day(40)};
  EXPECT_TRUE(mentions(joined(read_text(ruin).warnings), words));
  EXPECT_TRUE(mentions(error_of([&] { read_text(ruin, {.simple_returns = true}); }), words));
  EXPECT_TRUE(std::isnan(
      read_text(ruin, {.skip = {trading_day(40)}, .simple_returns = true}).returns.back().y));
}

TEST(Overlap, OfReturnsIsNamed) {
  const auto week = [](int t) { return 100 * std::log(price(t) / price(t - 5)); };
  EXPECT_TRUE(mentions(joined(read_text(table(5, 300, week, trading_day, "Date,Return")).warnings),
                       {"overlaps the one before"}));
}

TEST(DropStale, AllowsForTheLastDigits) {
  const auto noisy = [](int t) { return price(t / 2) + (t % 2) * 4e-6; };
  EXPECT_EQ(read_text(table(0, 41, noisy), {.drop_stale = true}).returns.size(), 20);
}

}  // namespace
}  // namespace svpf::test
