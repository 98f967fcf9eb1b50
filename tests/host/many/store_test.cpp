// `svpf many` and its store, as a user runs them.
#include "host/many/store.hpp"

#include <filesystem>
#include <nlohmann/json.hpp>
#include <random>
#include <regex>
#include <thread>

#include "tests/support/messages.hpp"
#include "tests/support/process.hpp"
#include "tests/support/series_files.hpp"

namespace svpf::test {
namespace {

class BookCommand : public testing::Test {
 protected:
  static constexpr const char* kRun =
      "many book.csv --backend cpu --particles 1000 --warmup 20 --output rows.csv ";

  /// Rows `first` to `last` of a series for each name. A series hangs on its name's length alone.
  void write_book(int first, int last, const std::vector<std::string>& names = {"A", "BB", "CCC"},
                  double factor = 1) {
    std::string text = "Date";
    for (const std::string& name : names) {
      text += "," + name;
    }
    for (int t = first; t <= last; ++t) {
      text += "\n" + trading_day(t);
      for (const std::string& name : names) {
        text += fmt::format(",{}", factor * price(t + 100 * static_cast<int>(name.size())));
      }
    }
    scratch_.write("book.csv", text + "\n");
  }

  Exit many(const std::string& more = "") { return Process(scratch_, kRun + more).finish(); }

  std::string rows_of(const std::string& more = "") {
    const Exit exit = many(more);
    EXPECT_EQ(exit.status, 0) << exit.err;
    return scratch_.read("rows.csv");
  }

  Scratch scratch_;
};

TEST_F(BookCommand, TomorrowTakesAGrownFileAWindowAndRescaledPrices) {
  write_book(0, 70);
  const std::string unbroken = rows_of();
  for (const auto& [first, last, factor] :
       {std::tuple{0, 10, 1.0}, {0, 40, 1.0}, {20, 50, 1.0}, {30, 69, 0.5}, {30, 70, 0.5}}) {
    write_book(first, last, {"A", "BB", "CCC"}, factor);
    rows_of("--store store");
  }
  // Rescaled prices round otherwise, which shows in the last figures of y.
  const auto rounded = [](const std::string& rows) {
    return std::regex_replace(rows, std::regex(R"((\.\d{9})\d+)"), "$1");
  };
  EXPECT_EQ(rounded(scratch_.read("rows.csv")), rounded(unbroken));
}

TEST_F(BookCommand, SeriesMayComeAndGo) {
  write_book(0, 40, {"A", "BB"});
  rows_of("--store store");
  write_book(0, 50, {"CCC", "A"});
  const std::string unbroken = rows_of();
  const Exit exit = many("--store store");
  EXPECT_TRUE(mentions(exit.err, {"1 series that the input does not: BB"}));
  EXPECT_EQ(scratch_.read("rows.csv"), unbroken);
}

TEST_F(BookCommand, KillsAtRandomMomentsLoseNothing) {
  const std::vector<std::string> names{"A", "BB", "CCC", "DDDD", "EEEEE", "FFFFFF"};
  std::mt19937 random(1);
  for (const int last : {60, 61, 150}) {
    write_book(0, last, names);
    const auto began = std::chrono::steady_clock::now();
    const std::string unbroken = rows_of();
    const auto whole_run = std::chrono::steady_clock::now() - began;
    for (int kill = 0; kill < 8; ++kill) {
      Process process(scratch_, std::string(kRun) + "--store store");
      std::this_thread::sleep_for(whole_run * std::uniform_real_distribution(0.0, 0.6)(random));
      process.interrupt(SIGKILL);
      process.finish();
    }
    EXPECT_EQ(rows_of("--store store"), unbroken);
  }
}

TEST_F(BookCommand, ADamagedFileIsNamedAndTheRestFinish) {
  write_book(0, 40);
  rows_of("--store store");
  const std::string rows = detail::store_stem("store", "A") + ".csv";
  const std::string checkpoint = detail::store_stem("store", "BB") + ".svpf";
  scratch_.write(rows, scratch_.read(rows).substr(0, 3000));
  scratch_.write(checkpoint, scratch_.read(checkpoint).substr(0, 3000));
  const Exit exit = many("--store store --json");
  const auto json = nlohmann::json::parse(exit.out);
  EXPECT_EQ(exit.status, 1);
  EXPECT_TRUE(mentions(json["errors"]["A"], {rows}));
  EXPECT_TRUE(mentions(json["errors"]["BB"], {checkpoint}));
  EXPECT_EQ(json["series"]["CCC"]["observations"], 40);
}

TEST_F(BookCommand, RowsOfAnotherRunAreRefused) {
  write_book(0, 40, {"A"});
  rows_of("--store store");
  rows_of("--store other --seed 2");
  scratch_.write(detail::store_stem("store", "A") + ".csv",
                 scratch_.read(detail::store_stem("other", "A") + ".csv"));
  EXPECT_TRUE(mentions(many("--store store").err, {"A failed", "not that of its checkpoint"}));
}

TEST_F(BookCommand, NamesStayText) {
  const std::vector<std::string> names{"=cmd", "<b>x", "../up", "BRK/B", "CON", "con"};
  write_book(0, 30, names);
  EXPECT_TRUE(mentions(rows_of("--store store --table table.csv --report page.html"), {"'=cmd"}));
  EXPECT_TRUE(mentions(scratch_.read("table.csv"), {"series,time,status,", "'=cmd", "BRK/B,"}));
  EXPECT_TRUE(mentions(scratch_.read("page.html"), {"&#60;b&#62;x"}));
  EXPECT_FALSE(mentions(scratch_.read("page.html"), {"<b>x"}));
  const auto is_checkpoint = [](const auto& entry) { return entry.path().extension() == ".svpf"; };
  EXPECT_EQ(std::ranges::count_if(std::filesystem::directory_iterator(scratch_.path("store")),
                                  is_checkpoint),
            names.size());
}

TEST_F(BookCommand, ADelistedSeriesIsSetApart) {
  scratch_.write("book.csv", table(0, 80));
  scratch_.write("old.csv", table(0, 40));
  const Exit exit = many("old.csv --json --horizon 3");
  const auto json = nlohmann::json::parse(exit.out);
  EXPECT_EQ(json["series"]["old"]["status"], "ended");
  EXPECT_EQ(json["series"]["book"]["status"], "current");
  EXPECT_EQ(json["series"]["book"]["horizon_forecast"]["periods"], 3);
  EXPECT_TRUE(mentions(exit.err, {"old at " + trading_day(40)}));
}

}  // namespace
}  // namespace svpf::test
