// Forms of time and of tables that must be read rightly, or named.
#include <zlib.h>

#include "tests/support/messages.hpp"
#include "tests/support/series_files.hpp"

namespace svpf::test {
namespace {

using Dates = std::array<const char*, 3>;

/// The newest comes first, so a dropped date would reverse the returns.
std::string newest_first(const std::string& name, const Dates& dates) {
  return fmt::format("{};Close\n{};12.5\n{};11.5\n{};10.5\n", name, dates[2], dates[1], dates[0]);
}

TEST(Times, OfEveryUsualFormAreRead) {
  struct Case {
    const char* name;
    Dates dates;
    const char* last;
    std::optional<DateOrder> order{};
  };
  for (const auto& [name, dates, last, order] : std::vector<Case>{
           {"日付", {"2019年12月30日", "2020年1月6日", "2020年1月7日"}, "2020-01-07"},
           {"날짜", {"2019년 12월 30일", "2020년 1월 6일", "2020년 1월 7일"}, "2020-01-07"},
           {"x", {"2019年11月", "2019年12月", "2020年1月"}, "2020-01-01"},
           {"BIZ", {"20191230", "20200106", "20200107"}, "2020-01-07"},
           {"BIZ", {"30122019", "6012020", "7012020"}, "2020-01-07"},
           {"BIZ", {"01022020", "01032020", "01062020"}, "2020-01-06", DateOrder::mdy},
           {"Date", {"301219", "060120", "070120"}, "2020-01-07", DateOrder::dmy},
           {"Date", {"19-Dec-30", "20-Jan-06", "20-Jan-07"}, "2020-01-07", DateOrder::ymd},
           {"Date", {"19-Dec-19", "20-Dec-19", "23-Dec-19"}, "2019-12-23"},
           {"Date", {"Nov 99", "Dec 99", "Jan 00"}, "2000-01-01"},
           {"Date", {"11/2019", "12/2019", "01/2020"}, "2020-01-01"},
           {"Date", {"2019M11", "2019M12", "2020M01"}, "2020-01-01"},
           {"Month", {"201911", "201912", "202001"}, "2020-01-01"},
           {"Date", {"2019Q4", "2020-Q1", "2020:Q2"}, "2020-04-01"},
           {"Date", {"Q4 2019", "1Q20", "Q3 2020"}, "2020-07-01"},
           {"Date", {"2020-W52", "2020-W53", "2021-W01"}, "2021-01-04"},
           {"Year", {"2018", "2019", "2020"}, "2020-01-01"},
           {"time", {"-315619200", "-315532800", "-315446400"}, "1960-01-03"},
           {"time", {"-172800000", "-86400000", "0"}, "1970-01-01"}}) {
    SCOPED_TRACE(dates[0]);
    const Series series = read_text(newest_first(name, dates), {.date_order = order});
    EXPECT_EQ(series.returns.back().time, last);
    EXPECT_NEAR(series.returns.back().y, 100 * std::log(12.5 / 11.5), 1e-9);
    EXPECT_EQ(joined(series.warnings), "");
  }
}

TEST(Times, OfAnyOtherFormAreNamed) {
  for (const std::string& text : {newest_first("Date", {"2020.083", "2020.167", "2020.250"}),
                                  newest_first("x", {"H1/2019", "H2/2019", "H1/2020"})}) {
    EXPECT_TRUE(mentions(joined(read_text(text).warnings), {"looks like time", "oldest"}));
    EXPECT_TRUE(mentions(error_of([&] { read_text(text, {.date_order = DateOrder::dmy}); }),
                         {"`date_order`"}));
  }
  EXPECT_TRUE(mentions(joined(read_text("1.5\n1.6\n", {.date_order = DateOrder::dmy}).warnings),
                       {"no dates"}));
}

TEST(Times, OfAContractDoNotHideThoseOfTheRows) {
  const Series series = read_text(
      "Expiry,Date,Close\nMar 21,20210104,5.5\nMar 21,20210105,5.6\n"
      "Mar 21,20210106,5.7\n");
  EXPECT_EQ(series.returns.back().time, "2021-01-06");
}

TEST(Times, ThatStepBackInAutumnNameTheClocks) {
  EXPECT_TRUE(mentions(error_of([] {
                         read_text(
                             "Time,Close\n2021-11-07 01:00,5.1\n2021-11-07 01:30,5.2\n"
                             "2021-11-07 01:00,5.3\n2021-11-07 02:00,5.3\n");
                       }),
                       {"change of clocks", "UTC"}));
}

TEST(Tables, AreReadFromGzipUnlessItIsCutShort) {
  const Scratch scratch;
  const std::string text = table(0, 4000, [](int t) { return 50 + wiggle(t); });
  for (const std::string& part : {text.substr(0, 999), text.substr(999)}) {
    gzFile file = gzopen(scratch.path("a.gz").c_str(), "ab");
    gzwrite(file, part.data(), part.size());
    gzclose(file);
  }
  std::string packed = scratch.read("a.gz");
  EXPECT_EQ(values_of(read_text(packed)), values_of(read_text(text)));
  EXPECT_TRUE(
      mentions(error_of([&] { read_text(packed.substr(0, packed.size() - 3)); }), {"cut short"}));
  packed[packed.size() - 6] ^= 1;
  EXPECT_TRUE(mentions(error_of([&] { read_text(packed); }), {"damaged"}));
}

TEST(Tables, MayBreakALineInQuotesButNotSwallowRows) {
  const auto noted = [](const char* first, const char* second) {
    return fmt::format("Date,Note,Close\n2021-01-04,{},5.5\n2021-01-05,{},5.6\n2021-01-06,c,5.7\n",
                       first, second);
  };
  EXPECT_EQ(values_of(read_text(noted("\"a\n\n\"\"b\"\", c\"", "\"d\r\n\""))),
            values_of(read_text(noted("a", "b"))));
  EXPECT_TRUE(mentions(error_of([&] { read_text(noted("\"a", "b\"")); }), {"line 2"}));
}

TEST(Tables, AfterTheFirstAreLeftWithAWarning) {
  const Series series = read_text(table(0, 9) + "\nLater\n" + table(50, 99));
  EXPECT_EQ(values_of(series), values_of(read_text(table(0, 9))));
  EXPECT_TRUE(mentions(joined(series.warnings), {"first table", "line 14"}));
}

TEST(Tables, OfStackedSeriesNameTheirKey) {
  const auto of = [](const char* ticker) {
    return [ticker](int t) { return trading_day(t) + "," + ticker; };
  };
  const std::string text =
      table(0, 9, price, of("XY"), "day,symbol,close") + table(0, 9, wiggle, of("Z"), "").substr(1);
  EXPECT_TRUE(mentions(error_of([&] { read_text(text); }), {"'symbol'", "symbol=XY"}));
  EXPECT_EQ(values_of(read_text(text, {.where = {{"Symbol", "XY"}}})),
            values_of(read_text(table(0, 9))));
  EXPECT_TRUE(mentions(
      joined(read_text(text,
                       {.kind = SeriesKind::returns, .duplicates = Duplicates::last, .sort = true})
                 .warnings),
      {"symbol=XY"}));
  EXPECT_TRUE(mentions(error_of([&] {
                         read_text(text, {.where = {{"symbol", "Q"}}});
                       }),
                       {"no row"}));
  EXPECT_TRUE(mentions(error_of([&] {
                         read_text(text, {.where = {{"name", "Z"}}});
                       }),
                       {"'symbol'"}));
}

TEST(Columns, ThatStartLateStillCompete) {
  const auto late = [](int t) { return trading_day(t) + (t < 1200 ? "," : ",1.5"); };
  EXPECT_EQ(read_text(table(0, 1100, price, late, "Date,A,B")).column, "B");
  EXPECT_TRUE(mentions(error_of([&] { read_text(table(0, 1300, price, late, "Date,A,B")); }),
                       {"`column`", "'A'", "'B'"}));
}

TEST(Columns, NamedExactlyCloseWin) {
  EXPECT_EQ(read_text("close_qfq,close,last\n1.5,2.5,3.5\n1.6,2.6,3.6\n").column, "close");
}

TEST(Files, OfAnotherKindAreNamed) {
  EXPECT_TRUE(
      mentions(error_of([] { read_text("[{\"close\": 1.5}, {\"close\": 1.6}]"); }), {"JSON"}));
  EXPECT_TRUE(mentions(error_of([] { read_text("\xB8\xDF,\xB5\xCD\n1.5,2.5\n1.6,2.7\n"); }),
                       {"`encoding`"}));
}

}  // namespace
}  // namespace svpf::test
