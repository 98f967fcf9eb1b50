#include <cmath>

#include "svpf/series.hpp"
#include "tests/support/messages.hpp"
#include "tests/support/scratch.hpp"

namespace svpf::test {
namespace {

using namespace std::string_literals;

Series read(const std::string& text, const InputOptions& options = {}) {
  return read_series(Scratch().write("series.csv", text), options);
}

/// Every such file holds the prices 1000.5, 1010.25 and 990 on 30 and 31 January and 3 February
/// 2020.
void expect_the_three_prices(const std::string& text, const InputOptions& options = {},
                             bool dated = true) {
  SCOPED_TRACE(text);
  Series series;
  ASSERT_EQ(error_of([&] { series = read(text, options); }), "no error");
  ASSERT_EQ(series.returns.size(), 2U);
  EXPECT_NEAR(series.returns[0].y, 100 * std::log(1010.25 / 1000.5), 1e-9);
  EXPECT_NEAR(series.returns[1].y, 100 * std::log(990 / 1010.25), 1e-9);
  EXPECT_EQ(series.returns[0].time.substr(0, 10), dated ? "2020-01-31" : "");
  EXPECT_EQ(series.returns[1].time.substr(0, 10), dated ? "2020-02-03" : "");
}

std::string with_dates(const std::string& a, const std::string& b, const std::string& c) {
  return "Date;Close\n" + a + ";1000.5\n" + b + ";1010.25\n" + c + ";990\n";
}

std::string with_prices(const std::string& a, const std::string& b, const std::string& c) {
  return "Date;Close\n2020-01-30;" + a + "\n2020-01-31;" + b + "\n2020-02-03;" + c + "\n";
}

const std::string kPlain = "Date,Close\n2020-01-30,1000.5\n2020-01-31,1010.25\n2020-02-03,990\n";

std::string replaced(const std::string& text, char from, const std::string& to) {
  std::string result;
  for (const char c : text) {
    result += c == from ? to : std::string(1, c);
  }
  return result;
}

TEST(Reader, TakesEverySeparatorAndLineEnd) {
  for (const char* separator : {",", ";", "\t", " ", "   ", "|", ", "}) {
    for (const char* end : {"\n", "\r\n", "\r", "\n\n"}) {
      expect_the_three_prices(replaced(replaced(kPlain, ',', separator), '\n', end));
    }
  }
}

TEST(Reader, TakesEveryEncoding) {
  std::string little;
  for (const char c : kPlain) {
    little += {c, '\0'};
  }
  const std::string big = '\0' + little.substr(0, little.size() - 1);
  for (const std::string& text :
       {"\xEF\xBB\xBF" + kPlain, "\xFF\xFE" + little, "\xFE\xFF" + big, little, big}) {
    expect_the_three_prices(text);
  }
  const std::string rows = "\n2020-01-30;5;1000,5\n2020-01-31;7;1010,25\n2020-02-03;6;990\n";
  expect_the_three_prices("Date;Haut;Cl\xF4ture" + rows);
  expect_the_three_prices("Date;x;\xD6\xE5\xED\xE0" + rows,
                          {.column = "Цена", .encoding = "windows-1251"});
}

TEST(Reader, FindsTheTableAmongTitlesAndFooters) {
  const auto table = [](const std::vector<std::string>& lines) {
    expect_the_three_prices(joined(lines));
  };
  table({"Prices, daily", "Exported,2020-03-01", "", kPlain, "Total,3000.75", "(c) 2020 Someone"});
  table({"sep=,", kPlain, ",", ","});
  table({"Price,Close,Volume", "Ticker,X,X", "Date,,", "2020-01-30,1000.5,5",
         "2020-01-31,1010.25,9", "2020-02-03,990,2"});
  table({"2020-01-30,1000.5", "2020-01-31,1010.25", "2020-02-03,990"});
  table({"Date,X.Close", "\"1\",2020-01-30,1000.5", "\"2\",2020-01-31,1010.25",
         "\"3\",2020-02-03,990"});
  table({"Index,Close,", "2020-01-30,2020-01-30,1000.5,", "2020-01-31,2020-01-31,1010.25,",
         "2020-02-03,2020-02-03,990,"});
  table({"Open Close", "2020-01-30 1 1000.5", "2020-01-31 5 1010.25", "2020-02-03 2 990"});
  table({"Date,Open,Close", "2020-01-30,9:00,4,1000.5", "2020-01-31,9:00,1,1010.25",
         "2020-02-03,9:00,7,990"});
  table({"Date,Close,Volume", "2020-01-30,1000.5,4", "2020-01-31,1010.25", "2020-02-01",
         "2020-02-03,990,5"});
  table(
      {"Close,Adj Close,Date", "1,990,2020-02-03", "7,1010.25,2020-01-31", "3,1000.5,2020-01-30"});
  for (const char* text :
       {"1000.5\n1010.25\n990", "Kurs\n1000,5\n1010,25\n990\n", ",0\n0,1000.5\n1,1010.25\n2,990\n",
        "\"x\"\n\"1\",1000.5\n\"2\",1010.25\n\"3\",990\n"}) {
    expect_the_three_prices(text, {}, false);
  }
}

TEST(Reader, TakesNumbersAsSpreadsheetsWriteThem) {
  expect_the_three_prices(with_prices("1.000,5", "1.010,25", "990"));
  expect_the_three_prices(with_prices("\"1,000.50\"", "\"1,010.25\"", "990.00"));
  expect_the_three_prices(with_prices("1 000,5 €", "1\u00A0010,25\u00A0€", "990 €"));
  expect_the_three_prices(with_prices("$1'000.5", "US$ 1.01025e3", "+990"));
  const Series series = read("Change\n0.5%\n(1.25%)\n\u22122 %\n");
  EXPECT_EQ(series.kind, SeriesKind::returns);
  EXPECT_EQ(series.returns.at(1).y, -1.25);
  EXPECT_EQ(series.returns.at(2).y, -2);
}

TEST(Reader, TakesDatesAsVendorsWriteThem) {
  for (const auto& [a, b, c] : std::vector<std::array<std::string, 3>>{
           {"30/01/2020", "31/01/2020", "03/02/2020"},
           {"1/30/20", "1/31/20", "2/3/20"},
           {"30.01.2020", "31.01.2020", "03.02.2020"},
           {"2020.01.30 09:00", "2020.01.31 09:00", "2020.02.03 09:00"},
           {"Jan 30, 2020", "Fri, January 31st, 2020", "3. Februar 2020"},
           {"30-Jan-20", "31-Jan-20", "03-févr.-20"},
           {"20200130", "20200131", "20200203"},
           {"20200130 170000", "20200131 170000", "20200203 170000"},
           {"2020-01-30T16:00:00Z", "2020-01-31T16:00:00.5+01:00", "2020-02-03 4:00 PM"},
           {"1580342400", "1580428800", "1580688000"},
           {"1580342400000", "1580428800000", "1580688000000"},
           {"43860", "43861", "43864"}}) {
    expect_the_three_prices(with_dates(a, b, c));
  }
}

TEST(Reader, OrdersTimesByTheirOffsets) {
  const Series series = read(
      with_dates("2020-10-25 02:30+02:00", "2020-10-25 02:15+01:00", "2020-10-25 02:30+01:00"));
  EXPECT_EQ(series.returns.at(0).time, "2020-10-25 02:15:00+01:00");
}

TEST(Reader, SpansAMissingPriceAndKeepsAMissingReturn) {
  for (const char* gap : {"", "null", "NA", ".", "#N/A"}) {
    expect_the_three_prices(with_prices("1000.5", "1010.25\n2020-02-01;"s + gap, "990"));
  }
  const Series series = read("NaN\n0.1\nNaN\n-0.2\n");
  ASSERT_EQ(series.returns.size(), 4U);
  EXPECT_TRUE(std::isnan(series.returns[0].y) && std::isnan(series.returns[2].y));
}

TEST(Reader, CutsTheRowsBeforeItJudgesThem) {
  const std::string wider =
      "Date,Close\n2020-01-28,oops\n2020-01-29,-5\n" + kPlain.substr(11) + "2020-02-04,0\n";
  expect_the_three_prices(wider, {.from = "2020-01-30", .to = "2020-02-03"});
}

TEST(Reader, TakesTheMeanOff) {
  const Series series = read("1\n-2\n4\n", {.demean = true});
  EXPECT_EQ(series.returns.at(1).y, -3);
}

TEST(Reader, TellsReturnsFromPricesByTheirSigns) {
  std::string text = "Index.Adjusted\n";
  for (int t = 0; t < 30; ++t) {
    text += std::to_string(std::sin(t * t)) + "\n";
  }
  EXPECT_EQ(read(text).kind, SeriesKind::returns);
}

TEST(Reader, WarnsOfPricesGivenAsReturns) {
  const Series series = read("100\n101\n99\n102\n103\n", {.kind = SeriesKind::returns});
  EXPECT_TRUE(mentions(joined(series.warnings), {"look like prices"}));
}

TEST(Reader, NamesThePlaceTheCauseAndTheCure) {
  const std::vector<std::pair<std::string, std::vector<std::string>>> cases{
      {with_dates("01/02/2020", "01/03/2020", "01/04/2020"), {"line 2", "`date_order`"}},
      {with_dates("13/01/2020", "01/14/2020", "01/15/2020"), {"line 3", "order"}},
      {with_dates("2020-01-30", "2020-01-30", "2020-02-03"),
       {"line 3", "2020-01-30", "`duplicates`"}},
      {with_dates("2020-01-30", "2020-02-05", "2020-02-03"), {"line 4", "out of order", "`sort`"}},
      {with_dates("2020-01-32", "2020-02-01", "2020-02-03"), {"line 2", "date"}},
      {with_dates("2020-01-30", "2020-01-31", "2020-02-30"), {"line 4", "date"}},
      {with_prices("10", "0", "11"), {"line 3", "2020-01-31", "not positive", "`missing = "}},
      {with_prices("10", "closed", "11"), {"line 3", "closed", "`missing = "}},
      {with_prices("x", "10", "11"), {"line 2", "not a number"}},
      {with_prices("10", "11", "inf"), {"line 4", "not a number"}},
      {with_prices("1.5", "1,6", "2"), {"line 2", "line 3", "decimal"}},
      {with_prices("1.001", "998", "1.004"), {"line 2", "`decimal"}},
      {"Date,A,B\n2020-01-30,1,4\n2020-01-31,2,6\n", {"`column`", "2 'A'", "3 'B'"}},
      {"Date,Close\n2020-01-30,1,000.5\n2020-01-31,1,010.25\n", {"line 1", "quote"}},
      {"Date,Close\n2020-01-29,980\n2020-01-30,1,000.5\n2020-01-31,990\n", {"line 3", "quote"}},
      {"10,5\n10,7\n10,2\n", {"line 1", "`decimal", "`separator`"}},
      {"0.5\n-0.2\nabc\n0.1\n", {"line 3", "abc"}},
      {"0.5\n-0.2\n0.1x5\n", {"line 3", "0.1x5"}},
      {"0.5\n7\n0.01\n3\n", {"`kind = prices`", "`kind = returns`"}},
      {"Close\n100\n", {"one price"}},
      {"NA\nNA\n", {"missing"}},
      {"", {"empty"}},
      {"PK\x03\x04 and so on", {"Excel", "CSV"}},
      {std::string(2 << 20, '1'), {"line 1", "1 MiB"}}};
  for (const auto& each : cases) {
    EXPECT_TRUE(mentions(error_of([&] { read(each.first); }), each.second))
        << each.first.substr(0, 99);
  }
}

TEST(Reader, IsSettledByTheOptionThatItNames) {
  expect_the_three_prices(with_dates("2020-01-31", "2020-01-30", "2020-02-03")
                              .replace(22, 25, "1010.25\n2020-01-30;1000.5"),
                          {.sort = true});
  expect_the_three_prices(with_prices("1000.5", "7\n2020-01-31;1010.25", "990"),
                          {.duplicates = Duplicates::last});
  expect_the_three_prices(with_prices("1000.5", "1010.25\n2020-02-01;0", "990"),
                          {.missing = {"0"}});
  expect_the_three_prices("1000,5\n1010,25\n990\n", {.decimal = Decimal::comma}, false);
  EXPECT_EQ(
      read(with_dates("01/02/2020", "01/03/2020", "01/04/2020"), {.date_order = DateOrder::dmy})
          .returns.at(0)
          .time,
      "2020-03-01");
}

}  // namespace
}  // namespace svpf::test
