#include "host/cli/filter_run.hpp"

#include <fmt/format.h>

#include <chrono>
#include <csignal>
#include <iostream>

#include "host/cli/commands.hpp"
#include "host/cli/run_files.hpp"
#include "host/cli/run_products.hpp"
#include "host/filter/inspect.hpp"
#include "host/io/checkpoint/files.hpp"
#include "host/io/input/doubts.hpp"
#include "host/io/input/overlap.hpp"
#include "host/io/output/progress.hpp"
#include "host/io/output/text_file.hpp"

namespace svpf::detail {
namespace {

constexpr int kInterruptedStatus = 130;
/// Rows become observations this many at a time, so that a long file is not held twice.
constexpr std::size_t kRowsAtOnce = 4096;
/// A live run saves this long after the first row that it has not saved.
constexpr std::chrono::seconds kSaveAfter(4);

volatile std::sig_atomic_t interrupt_flag = 0;

bool interrupted() {
  return interrupt_flag != 0;
}

struct Interruption : std::exception {};

void throw_if_interrupted() {
  if (interrupted()) {
    throw Interruption();
  }
}

void catch_interrupts() {
  const auto note = [](int /*signal*/) { interrupt_flag = 1; };
  std::signal(SIGINT, note);
  std::signal(SIGTERM, note);
  if (std::signal(SIGHUP, note) == SIG_IGN) {  // as under nohup
    std::signal(SIGHUP, SIG_IGN);
  }
}

/// Adds the time of its life, times `sign`, to a total.
class Timed {
 public:
  Timed(double& seconds, double sign) : seconds_(seconds), sign_(sign) {}
  Timed(const Timed&) = delete;
  Timed& operator=(const Timed&) = delete;
  ~Timed() { seconds_ += sign_ * std::chrono::duration<double>(Clock::now() - began_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  double& seconds_;
  double sign_;
  Clock::time_point began_ = Clock::now();
};

class FilterRun {
 public:
  FilterRun(FilterRequest request, const SharedFlags& flags)
      : request_(std::move(request)),
        files_(request_),
        filter_(request_.resume.empty() ? create(flags.apply()) : resume(flags)),
        products_(request_, filter_) {
    warn(inspect(filter_).hardware_warnings);  // now, since the run may be long or endless
  }

  int run() {
    const RowReader::Hooks hooks{[this](const Message& doubt) { explain_wait(doubt); },
                                 [this] {
                                   save_if_due();
                                   return stopping();
                                 }};
    RowReader reader(request_.file, ledger_.options, hooks,
                     resumed_ ? std::optional(ledger_.format) : std::nullopt);
    std::optional<std::vector<Row>> rows = reader.next();
    begin(reader, *rows);
    try {
      for (; rows && !stopping(); rows = reader.next()) {
        live_ = reader.live();
        take(*rows);
      }
    } catch (const InputError&) {
      if (reader.live() && !filtering_) {  // A bad line must not cost the day's work.
        files_.save(checkpoint());
        warn(files_.notices());
      }
      throw;
    }
    progress_.reset();
    if (output_error_) {
      files_.save(checkpoint());
      std::rethrow_exception(output_error_);
    }
    for (const std::vector<Message>& found : {reader.warnings(), doubts_about(ledger_)}) {
      warnings_.insert(warnings_.end(), found.begin(), found.end());
    }
    return conclude();
  }

 private:
  Filter create(const Settings& settings) {
    ledger_.options = settings.input;
    const Timed timed(seconds_, 1);
    return Filter(builtin_model(settings.model), settings.options, settings.hardware);
  }

  Filter resume(const SharedFlags& flags) {
    auto [filter, attachment] = read_checkpoint(request_.resume, flags.apply().hardware, {});
    ledger_ = decode_ledger(attachment).value_or(Ledger());
    resumed_ = ledger_.format.width > 0;  // A program's checkpoint knows of no file.
    if (resumed_) {
      ledger_.options.kind = ledger_.format.kind;
      ledger_.options.to.clear();
      ledger_.reopen();
    }
    Settings stored{ledger_.options, filter.model_name(), filter.options(), {}};
    stored.options.risk.periods_per_year = inspect(filter).periods_per_year;
    ledger_.options = flags.apply(stored).input;
    flags.require_compatible(stored);
    return std::move(filter);
  }

  void explain_wait(const Message& doubt) {
    if (!std::exchange(explained_, true)) {
      std::cerr << "svpf: waiting for more rows: " << doubt.text(as_flag) << '\n';
    }
  }

  /// Checks all that can be checked before any output is touched.
  void begin(const RowReader& reader, const std::vector<Row>& rows) {
    if (!resumed_) {
      ledger_.open(reader.format(), rows, !reader.live());
      const std::string reached = inspect(filter_).last_time;
      if (!reached.empty() && !ledger_.adopt(rows, reached)) {
        warnings_.push_back(message(
            "The checkpoint and the input have no dates to compare, so every row was taken as "
            "new. Give only the rows that the filter has not seen."));
      }
    } else if (reader.format().dated != ledger_.format.dated) {
      throw InputError(
          fmt::format("the checkpoint's rows had {}, and these do not match; give rows like them",
                      ledger_.format.dated ? "dates" : "no dates"));
    }
    const auto fresh = std::span(rows).subspan(Overlap().count(ledger_, rows));
    ledger_.check(rows);
    for (const Row& row : reader.left_out()) {
      if (!ledger_.rows.empty() && row.stamp.universal() == ledger_.rows.back().stamp.universal()) {
        ledger_.join(row.value);
      }
    }
    files_.expect(filter_, ledger_, fresh);
    progress_.emplace(reader.live() || request_.output == "-" ? 0 : fresh.size());
    catch_interrupts();
  }

  [[nodiscard]] bool stopping() const { return interrupted() || output_error_; }

  void take(std::span<const Row> rows) {
    rows = rows.subspan(overlap_.count(ledger_, rows));
    ledger_.join(overlap_.last_price());
    ledger_.check(rows);
    while (!rows.empty() && !stopping()) {
      if (live_ && !request_.checkpoint.empty() && !save_by_) {
        save_by_ = std::chrono::steady_clock::now() + kSaveAfter;
      }
      const std::size_t before = ledger_.rows.size();
      const std::vector<Observation> returns =
          ledger_.append(rows.first(std::min(kRowsAtOnce, rows.size())));
      filtering_ = true;
      {
        const Timed timed(seconds_, 1);
        const auto stop = [this] { return stopping() || save_is_due(); };
        ledger_.take_back(returns.size() - filter_.update(returns, sink(), stop));
      }
      filtering_ = false;
      rows = rows.subspan(ledger_.rows.size() - before);
      save_if_due();
    }
  }

  /// A live run whose reader has gone away stops between two steps, so that it can be saved.
  void write(const Estimate& estimate) {
    try {
      files_.write(estimate);
    } catch (const std::runtime_error&) {
      if (!live_) {
        throw;
      }
      output_error_ = std::current_exception();
    }
  }

  Filter::Sink sink() {
    return [this](const Estimate& estimate) {
      const Timed timed(seconds_, -1);
      ++steps_taken_;
      if (writes_rows_) {
        write(estimate);
      }
      products_.add(estimate);
      if (progress_) {
        progress_->tick();
      }
    };
  }

  [[nodiscard]] std::string checkpoint() const {
    return request_.checkpoint.empty() ? "" : encode_checkpoint(filter_, encode_ledger(ledger_));
  }

  [[nodiscard]] bool save_is_due() const {
    return save_by_ && std::chrono::steady_clock::now() > *save_by_;
  }

  void save_if_due() {
    if (save_is_due()) {
      files_.save(checkpoint());
      save_by_.reset();
    }
  }

  /// Ends an unfinished warm-up for the summary's sake. If it is saved, its rows are left for the
  /// run that resumes it.
  void finish() {
    if (!filter_.started() && ledger_.format.kind == SeriesKind::prices &&
        ledger_.returns().empty()) {
      throw InputError("there is only one price, and a return needs two");
    }
    writes_rows_ = request_.checkpoint.empty();
    live_ = false;
    const Timed timed(seconds_, 1);
    filter_.finish(sink());
  }

  RunSummary summarise() {
    const Timed timed(seconds_, 1);
    const auto& rows = ledger_.rows;
    RunSummary run = RunSummary::of(filter_, request_.horizon);
    run.source = {request_.file,
                  ledger_.format.column,
                  ledger_.format.kind,
                  rows.empty() ? "" : rows.front().stamp.iso(),
                  rows.empty() ? "" : rows.back().stamp.iso(),
                  ledger_.format.kind == SeriesKind::prices && ended_early(ledger_)};
    run.steps = steps_taken_;
    return run;
  }

  int conclude() {
    bool stopped = interrupted();
    const std::string bytes = checkpoint();
    if (!stopped || filter_.started()) {
      finish();  // It may yet refuse the data.
    }
    files_.save(bytes);
    warnings_.insert(warnings_.end(), files_.notices().begin(), files_.notices().end());
    if (stopped) {
      std::cerr << "svpf: interrupted"
                << (request_.checkpoint.empty() ? ""
                                                : "; go on with --resume " + request_.checkpoint)
                << '\n';
      if (!filter_.started()) {
        warn(files_.notices());
        return kInterruptedStatus;
      }
    }
    RunSummary run = summarise();
    run.seconds = seconds_;
    reword(run.summary, warnings_);
    const std::vector<Message>& advice = run.summary.advice;
    warn({advice.begin(), advice.end() - std::ssize(inspect(filter_).hardware_warnings)});
    if (request_.output == "-") {
      std::cerr << run.text();
    } else {
      print(request_.json ? run.json() : run.text());
    }
    if (!request_.smooth.empty() && !stopped) {
      try {
        // The ledger has every row, so a resumed run smooths the whole history too.
        products_.smooth(ledger_.returns(), throw_if_interrupted);
      } catch (const Interruption&) {
        std::cerr << "svpf: interrupted; " << request_.smooth << " was not written\n";
        stopped = true;
      }
    }
    products_.write(run);
    return stopped ? kInterruptedStatus : 0;
  }

  FilterRequest request_;
  RunFiles files_;
  Ledger ledger_;
  bool resumed_ = false;
  double seconds_ = 0;
  Filter filter_;
  RunProducts products_;
  Overlap overlap_;
  std::optional<std::chrono::steady_clock::time_point> save_by_;
  std::exception_ptr output_error_;
  std::optional<Progress> progress_;
  std::vector<Message> warnings_;  ///< about the input
  std::uint64_t steps_taken_ = 0;
  bool live_ = false;
  bool writes_rows_ = true;
  bool filtering_ = false;
  bool explained_ = false;
};

}  // namespace

int run_filter(FilterRequest request, const SharedFlags& flags) {
  if (request.file == "-" && request.output.empty() && !request.json) {
    request.output = "-";
  }
  if (request.output == "-" && request.json) {
    throw InputError("--json and --output - both want standard output; give --output a file");
  }
  return FilterRun(std::move(request), flags).run();
}

}  // namespace svpf::detail
