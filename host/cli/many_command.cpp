#include <atomic>
#include <condition_variable>
#include <iostream>

#include "host/cli/book_flags.hpp"
#include "host/cli/commands.hpp"
#include "host/cli/interrupts.hpp"
#include "host/io/rows/draft_file.hpp"
#include "host/io/rows/steps_csv.hpp"
#include "host/many/many.hpp"
#include "host/report/book_summary.hpp"
#include "host/report/progress.hpp"
#include "host/text/text.hpp"

namespace svpf::detail {
namespace {

/// Writes the series' rows in their order, whichever ends first, and holds only a few.
class LongRows {
 public:
  LongRows(const std::string& path, const Settings& settings) : file_(path) {
    const auto [names, event_at] = step_columns(*settings.the_model(), settings.options);
    file_.write("series," + StepRows{{names}, event_at}.header());
  }

  void put(std::size_t k, std::string text, const Worker& worker) {
    constexpr std::size_t kMostHeld = std::size_t{16} << 20;
    std::unique_lock lock(mutex_);
    while (k != next_ && held_bytes_ > kMostHeld && !worker.stop()) {
      written_.wait_for(lock, std::chrono::milliseconds(50));
    }
    held_bytes_ += text.size();
    held_[k] = std::move(text);
    for (; held_.contains(next_); held_.erase(next_++)) {
      file_.write(held_[next_]);
      held_bytes_ -= held_[next_].size();
    }
    written_.notify_all();
  }

  void publish() { file_.publish(); }

 private:
  DraftFile file_;
  std::mutex mutex_;
  std::condition_variable written_;
  std::map<std::size_t, std::string> held_;
  std::size_t held_bytes_ = 0;
  std::size_t next_ = 0;
};

void say_of_each(std::span<const Digest> all) {
  std::vector<Message> warnings;
  for (const Digest& series : all) {
    for (const std::string& warning : series.warnings) {
      warnings.push_back(message("{}: {}", printable(series.name), warning));
    }
  }
  warn_of_many(warnings);
  for (const Digest& series : all) {
    if (!series.error.empty()) {
      std::cerr << "svpf: " << printable(series.name) << " failed: " << series.error << '\n';
    }
  }
}

int run_book(const BookRequest& request, const Settings& settings) {
  check_settings(settings);
  if (!settings.the_model()->has_volatility()) {
    throw InputError(
        "many series are ranked by their risk, so they need an SV model, or one whose observation "
        "is a law");
  }
  Book book = read_book(request.files, settings.input, request.book);
  request.check_outputs(settings.files_and(book.files));
  std::vector<std::string> names;
  std::ranges::transform(book.members, std::back_inserter(names), &Member::name);
  std::ranges::copy(settings.news.unmatched(names), std::back_inserter(book.warnings));
  std::optional<StoreLock> store;
  if (!request.store.empty()) {
    store.emplace(request.store);
  }
  if (store && request.book.columns.empty()) {
    std::ranges::copy(store->others_than(names), std::back_inserter(book.warnings));
  }
  std::optional<LongRows> rows;
  if (!request.output.empty()) {
    rows.emplace(request.output, settings);
  }

  BookSummary summary(names);
  std::atomic<std::size_t> ended = 0;
  const auto done = [&](std::size_t k, SeriesRun& series, const Worker& worker) {
    RunSummary run = RunSummary::of(series, request.horizon, [&] { worker.poll(); });
    reword(run.summary, {});
    summary.set(k, run, series.rows({"volatility"}, kDigestRows).numbers["volatility"]);
    if (rows) {
      rows->put(k, series.rows().csv(csv_text(names[k]) + ","), worker);
    }
    ++ended;
  };
  const auto failed = [&](std::size_t k, const Message& cause, const Worker& worker) {
    summary.set_error(k, cause.text(as_flag));
    if (rows) {
      rows->put(k, "", worker);
    }
    ++ended;
  };
  {
    Progress progress(names.size());
    catch_interrupts();
    const auto poll = [&] {
      throw_if_interrupted();
      progress.reach(ended, names.size());
    };
    std::ranges::copy(run_many(book.members, settings, request.store, {done, failed, poll}),
                      std::back_inserter(book.warnings));
  }
  std::ranges::copy(summary.ended(), std::back_inserter(book.warnings));
  const std::vector<std::string> warnings = texts(book.warnings, as_flag);
  warn(book.warnings);
  say_of_each(summary.digests());
  if (rows) {
    rows->publish();
  }
  if (!request.table.empty()) {
    replace_file(request.table, summary.csv());
  }
  if (!request.report.empty()) {
    replace_file(request.report,
                 book_page(fmt::format("{} series", names.size()), summary.digests(), warnings));
  }
  request.json ? summary.write_json(warnings, print) : print(summary.text());
  return std::ranges::all_of(summary.digests(), &std::string::empty, &Digest::error) ? 0 : 1;
}

}  // namespace

void add_many(const Command& root) {
  Command command = root.add("many", "Filter a book of series, side by side");
  const auto request = std::make_shared<BookRequest>();
  const SharedFlags flags = add_book_flags(command, *request, "sv");
  command.option("--table", "TABLE.csv", "One line for each series", into(request->table));
  command.option("--output", "ROWS.csv", "Every row of every series", into(request->output));
  command.option("--report", "OUT.html", "A page that ranks the series", into(request->report));
  command.run([request, flags] { return run_book(*request, flags.apply()); });
}

}  // namespace svpf::detail
