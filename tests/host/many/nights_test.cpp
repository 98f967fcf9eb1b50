// What a store and a checkpoint must survive: changed options, careless names and odd disks.
#include <sys/syscall.h>
#include <unistd.h>

#include <filesystem>
#include <map>
#include <random>

#include "host/many/store.hpp"
#include "tests/support/messages.hpp"
#include "tests/support/process.hpp"
#include "tests/support/series_files.hpp"

namespace {
bool disk_has_locks = true;
}

/// Takes the C library's place in this program.
extern "C" int flock(int file, int operation) noexcept {  // NOLINT(*-parameter-name)
  errno = ENOLCK;
  return disk_has_locks ? static_cast<int>(syscall(SYS_flock, file, operation)) : -1;
}

namespace svpf::test {
namespace {

class Nights : public testing::Test {
 protected:
  static constexpr const char* kQuick =
      " --backend cpu --particles 300 --fixed mu=0,phi=0.9,sigma=0.2 ";

  Nights() {
    write_prices(0, 60);
    scratch_.write("held", "A,100\nB,-50\n");
    scratch_.write("news", trading_day(20) + "\n");
  }

  /// `change` may give another text for B's price on a day.
  void write_prices(int first, int last, const std::function<std::string(int)>& change = {}) {
    std::string text = "Date,A,B\n";
    for (int t = first; t <= last; ++t) {
      text += fmt::format("{},{},{}\n", trading_day(t), price(t),
                          change ? change(t) : fmt::to_string(price(t + 200)));
    }
    scratch_.write("prices", text);
  }

  Exit svpf(const std::string& arguments) { return Process(scratch_, arguments + kQuick).finish(); }

  [[nodiscard]] std::map<std::string, std::string> files(const std::string& folder = "") const {
    std::map<std::string, std::string> all;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(scratch_.path(folder))) {
      if (entry.is_regular_file() && entry.path().filename() != "stderr") {
        all[entry.path()] = read_file(entry.path());
      }
    }
    return all;
  }

  Scratch scratch_;
};

TEST_F(Nights, ThroughOneStoreGiveWhatRunsWithoutOneDo) {
  std::mt19937 random(any_seed());
  const auto below = [&](int end) { return static_cast<int>(random() % end); };
  int reached = 0;
  int pasts = 0;
  for (int night = 0, last = 40; night < 30; ++night) {
    last += below(3);
    const int to = night % 5 == 4 ? last - 5 - below(20) : last;
    write_prices(0, below(2) == 0 ? last : to);
    std::string news = "series,date\nB,2030-01-01\n";
    for (int k = below(3); k > 0; --k) {
      news += fmt::format("{},{}\n", below(2) == 0 ? "A" : "", trading_day(last + 3 - below(8)));
    }
    scratch_.write("news", news);
    std::string options = " prices --output rows --to " + trading_day(to);
    options += below(4) == 0 ? "" : " --events news";
    options += below(3) == 0 ? " --skip B=" + trading_day(1 + below(to)) : "";
    options += below(5) == 0 ? " --skip " + trading_day(7) : "";
    const std::string command =
        (night % 3 == 2 ? "portfolio --holdings held --model sv" : "many") + options;
    ASSERT_EQ(svpf(command).status, 0) << command;
    const std::string rows = scratch_.read("rows");
    const auto before = night > 0 ? files("store") : files();
    const Exit stored = svpf(command + " --store store");
    ASSERT_EQ(stored.status, 0) << command << stored.err;
    ASSERT_EQ(scratch_.read("rows"), rows) << night << ": " << command << "\n" << news;
    if (to < reached) {
      ++pasts;
      EXPECT_EQ(files("store"), before) << command;
    }
    reached = std::max(reached, to);
  }
  EXPECT_GE(pasts, 5);
}

TEST_F(Nights, WithNewRowsAloneKeepWhatWasSaidOfTheOldOnes) {
  const std::string past = " --events news --skip " + trading_day(9);
  ASSERT_EQ(svpf("many prices --store store" + past).status, 0);
  write_prices(0, 70);
  ASSERT_EQ(svpf("many prices --output whole --skip A=" + trading_day(30) + past).status, 0);
  write_prices(55, 70);
  ASSERT_EQ(svpf("many prices --store store --output rows --skip A=" + trading_day(30)).status, 0);
  EXPECT_EQ(scratch_.read("rows"), scratch_.read("whole"));
}

TEST_F(Nights, ThatAreRefusedNameTheCause) {
  ASSERT_EQ(svpf("many prices --store store").status, 0);
  EXPECT_TRUE(mentions(svpf("many prices --store store --levels 0.975 --band 0.5").err,
                       {"in --levels and --band"}));
  write_prices(0, 61, [](int /*t*/) { return ""; });
  EXPECT_TRUE(mentions(svpf("many prices --store store").err, {"B failed: its column is empty"}));
  EXPECT_TRUE(mentions(svpf("many prices --skip C=2021-01-05").err, {"no series 'C' of --skip"}));
}

TEST_F(Nights, AdviseToSkipASplitOfOneSeries) {
  write_prices(0, 60, [](int t) { return fmt::to_string(price(t) / (t < 40 ? 1 : 2)); });
  const std::string skip = "--skip B=" + trading_day(40);
  EXPECT_TRUE(mentions(svpf("many prices --store store").err, {skip}));
  EXPECT_EQ(svpf("many prices --store store " + skip).out, svpf("many prices " + skip).out);
}

TEST_F(Nights, SurviveAKillBetweenACheckpointAndItsNewRows) {
  const std::string stored = detail::store_stem("store", "A") + ".csv";
  const std::string command = "many prices --store store --output rows --skip " + trading_day(9);
  ASSERT_EQ(svpf("many prices --store store").status, 0);
  const std::string old_rows = scratch_.read(stored);
  ASSERT_EQ(svpf(command).status, 0);
  const std::string rows = scratch_.read("rows");
  scratch_.write(stored + ".svpf-draft", scratch_.read(stored));
  scratch_.write(stored, old_rows);
  ASSERT_EQ(svpf(command).status, 0);
  EXPECT_EQ(scratch_.read("rows"), rows);
}

TEST_F(Nights, OfAResumeGiveAnUnbrokenRunOrRefuse) {
  const std::string one = "filter prices --column A --output rows ";
  ASSERT_EQ(svpf(one + "--events news --checkpoint s").status, 0);
  scratch_.write("coming", trading_day(61) + "\n");
  scratch_.write("all", trading_day(20) + "\n" + trading_day(61) + "\n");
  const std::string more = "--smooth smoothed --skip " + trading_day(9);
  const Exit resumed = svpf(one + "--resume s --checkpoint s --events coming " + more);
  ASSERT_EQ(resumed.status, 0) << resumed.err;
  const std::array found{scratch_.read("rows"), scratch_.read("smoothed")};
  ASSERT_EQ(svpf(one + "--events all " + more).status, 0);
  EXPECT_EQ(found, (std::array{scratch_.read("rows"), scratch_.read("smoothed")}));
  const auto before = files();
  EXPECT_TRUE(mentions(svpf(one + "--resume s --checkpoint s --to " + trading_day(50)).err,
                       {"has reached " + trading_day(60), "about the past"}));
  EXPECT_EQ(files(), before);
}

TEST_F(Nights, LetNoOutputNameAnInputOrAFileOfAStore) {
  ASSERT_EQ(svpf("portfolio prices --holdings held --model sv --store store").status, 0);
  std::filesystem::copy(built_file("mssv.so"), scratch_.path("own.so"));
  std::vector<std::string> stored;
  for (const auto& entry : files("store")) {
    stored.push_back(entry.first);
  }
  ASSERT_GE(stored.size(), 5);
  struct Use {
    std::string command;
    std::vector<std::string> inputs;
    std::vector<std::string> outputs;
  };
  std::mt19937 random(any_seed());
  const auto before = files();
  for (auto [command, inputs, outputs] :
       std::vector<Use>{{"filter prices --column A --horizon 2 --events news --model ./own.so",
                         {"prices", "news", "own.so"},
                         {"output", "smooth", "smoothed-paths", "report", "draws", "term-structure",
                          "paths", "checkpoint"}},
                        {"many prices --events news --store store",
                         {"prices", "news"},
                         {"output", "table", "report"}},
                        {"portfolio prices --model sv --holdings held --events news",
                         {"prices", "held", "news"},
                         {"output", "table", "report", "paths"}},
                        {"choose prices --column A --events news --models sv,./own.so",
                         {"prices", "news", "own.so"},
                         {"output", "report"}},
                        {"tail prices --column A --horizon 2 --loss 1", {"prices"}, {"paths"}}}) {
    for (const std::string& output : outputs) {
      std::vector<std::string> names = inputs;
      std::ranges::sample(stored, std::back_inserter(names), 2, random);
      for (const std::string& name : names) {
        std::filesystem::remove(scratch_.path("link"));
        std::filesystem::create_symlink(name, scratch_.path("link"));
        const std::string spelt =
            std::array<std::string, 3>{name, "link",
                                       name.starts_with('/') ? name : "store/../" + name}
                .at(random() % 3);
        const Exit exit = svpf(fmt::format("{} --{} {}", command, output, spelt));
        EXPECT_TRUE(mentions(exit.err, {"would be overwritten"})) << command << output << name;
      }
    }
  }
  std::filesystem::remove(scratch_.path("link"));
  EXPECT_EQ(files(), before);
  const std::string unmade = detail::store_stem("new", "A") + ".csv";
  EXPECT_TRUE(mentions(svpf("many prices --store new --output " + unmade).err, {"of a store"}));
}

TEST(StoreLock, HoldsOnADiskWithoutLocks) {
  const Scratch scratch;
  const auto second = [&] { return error_of([&] { detail::StoreLock(scratch.path("store")); }); };
  disk_has_locks = false;
  std::string claim;
  {
    const detail::StoreLock first(scratch.path("store"));
    EXPECT_TRUE(mentions(second(), {"in use by another run", "lock-claim"}));
    claim = scratch.read("store/.store.lock-claim");
  }
  EXPECT_EQ(second(), "no error");
  // No process has so high a number, so this is the claim of a run that was killed.
  scratch.write("store/.store.lock-claim", "99999999" + claim.substr(claim.find(' ')));
  EXPECT_EQ(second(), "no error");
  disk_has_locks = true;
}

}  // namespace
}  // namespace svpf::test
