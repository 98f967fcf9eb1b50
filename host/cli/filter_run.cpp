#include "host/cli/filter_run.hpp"

#include <iostream>

#include <nlohmann/json.hpp>

#include "host/backends/profile.hpp"
#include "host/cli/commands.hpp"
#include "host/cli/interrupts.hpp"
#include "host/cli/run_products.hpp"
#include "host/io/input/doubts.hpp"
#include "host/io/rows/text_file.hpp"
#include "host/report/progress.hpp"
#include "host/session/session.hpp"

namespace svpf::detail {
namespace {

/// Refuses names that would overwrite each other.
SessionPaths checked_paths(const FilterRequest& request, const Settings& settings) {
  std::vector<std::string> outputs{request.output};
  std::ranges::copy(request.products(), std::back_inserter(outputs));
  require_outputs(settings.files_and({request.file, request.resume}), outputs);
  outputs.push_back(request.checkpoint);
  require_apart(settings.files_and({request.file == "-" ? "/dev/stdin" : request.file}), outputs);
  for (const std::string& path : request.products()) {
    if (!path.empty()) {
      require_replaceable(path);
    }
  }
  return {request.output, request.checkpoint, request.resume};
}

/// Feeds a session from the file, between signals, and prints what it has to say.
class FilterRun {
 public:
  FilterRun(FilterRequest request, const SharedFlags& flags)
      : request_(std::move(request)),
        settings_(flags.apply().choose_events(request_.file)),
        session_(settings_, checked_paths(request_, settings_)),
        products_(request_, filter_) {
    if (!request_.resume.empty()) {
      flags.require_suited(session_);
      settings_ = flags.apply(session_.settings()).choose_events(request_.file);
      if (filter_.started()) {  // The run that saved it gave these.
        said_ = texts(session_.warnings());
      }
    }
    settings_.check_measure();
    warn(hardware_warnings_);  // now, since the run may be long or endless
    std::ranges::copy(texts(hardware_warnings_), std::back_inserter(said_));
  }

  int run() {
    try {
      return follow();
    } catch (const InputError&) {
      say_last_words(steps_taken_ > 0);
      throw;
    } catch (const std::exception&) {
      say_last_words(true);
      throw;
    }
  }

 private:
  /// The warnings may well name the cause of a failure.
  void say_last_words(bool warns) {
    progress_.reset();
    session_.abandon();
    say(session_.notices());
    say(warns ? session_.warnings() : std::vector<Message>());
  }

  /// Returns how many had been said before.
  std::size_t say(const std::vector<Message>& warnings) {
    std::size_t old = 0;
    for (const Message& warning : warnings) {
      if (std::ranges::find(said_, warning.text()) != said_.end()) {
        ++old;
      } else {
        said_.push_back(warning.text());
        warn({warning});
      }
    }
    return old;
  }

  int follow() {
    const auto explain_wait = [this](const Message& doubt) {
      if (!std::exchange(explained_, true)) {
        std::cerr << "svpf: waiting for more rows: " << doubt.text(as_flag) << '\n';
      }
    };
    const RowReader::Hooks hooks{explain_wait,
                                 [this] { return (session_.save_if_due(), stopping()); }};
    RowReader reader(request_.file, settings_.input, hooks, session_.format());
    std::optional<std::vector<Row>> rows = reader.next();
    session_.live = reader.live();
    const std::size_t fresh = session_.begin(settings_, reader.format(), *rows, reader.left_out());
    progress_.emplace(reader.live() || request_.output == "-" ? 0 : fresh);
    catch_interrupts();
    session_.filter().watch_refreshes([this](const RefreshProgress& refresh) {
      if (progress_) {
        progress_->show(refresh);
      }
      return interrupted();
    });
    try {
      for (; rows && !stopping(); rows = reader.next()) {
        session_.live = reader.live();
        session_.feed(*rows, sink(), interrupted);
      }
    } catch (const InputError&) {
      session_.live = reader.live();
      session_.save_after_bad_input();
      throw;
    }
    progress_.reset();
    if (session_.output_error()) {
      session_.save();
      std::rethrow_exception(session_.output_error());
    }
    std::vector<Message> warnings = reader.warnings();
    std::ranges::copy(doubts_about(seen_), std::back_inserter(warnings));
    return conclude(warnings);
  }

  [[nodiscard]] bool stopping() const { return interrupted() || session_.output_error(); }

  Filter::Sink sink() {
    return [this](const Estimate& estimate) {
      ++steps_taken_;
      products_.add(estimate);
      if (progress_) {
        progress_->tick();
      }
    };
  }

  RunSummary summarise() {
    const Timed timed(session_.seconds, 1);
    Source source = Source::of(request_.file, seen_);
    source.has_range =
        seen_.format.has_measures && request_.resume.empty() && filter_.model_name() == "sv2";
    Progress progress(request_.horizon);
    RunSummary run = RunSummary::of(
        filter_, interrupted() ? 1 : request_.horizon, source,
        [&] {
          throw_if_interrupted();
          progress.tick();
        },
        interrupted() ? std::span<const double>() : request_.future_inputs);
    run.steps = steps_taken_;
    return run;
  }

  int conclude(std::vector<Message> warnings) {
    bool stopped = interrupted();
    stopped && !filter_.started() ? session_.save() : session_.finish(sink());
    std::ranges::copy(session_.notices(), std::back_inserter(warnings));
    if (stopped) {
      std::cerr << "svpf: interrupted"
                << (request_.checkpoint.empty() ? ""
                                                : "; go on with --resume " + request_.checkpoint)
                << '\n';
      if (!filter_.started()) {
        warn(session_.notices());
        return kInterruptedStatus;
      }
    }
    const double busy = sheet_.kernels;  // without the summary's own work
    RunSummary run = summarise();
    run.seconds = session_.seconds;
    run.host_seconds = std::max(run.seconds - busy, 0.0);
    reword(run.summary, warnings);
    run.earlier_warnings = say(run.summary.advice) - hardware_warnings_.size();
    if (request_.output == "-") {
      std::cerr << run.text();
    } else {
      print(request_.json ? json_text(run.json()) : run.text());
    }
    for (const auto& [path, write] : {std::pair{request_.smooth, &RunProducts::smooth},
                                      {request_.smoothed_paths, &RunProducts::write_past}}) {
      try {
        if (!path.empty() && !stopped) {  // The session has every row, also after a resume.
          (products_.*write)(seen_.observations());
        }
      } catch (const Interruption&) {
        std::cerr << "svpf: interrupted; " << path << " was not written\n";
        stopped = true;
      }
    }
    products_.write(run, session_.continued_rows(), stopped);
    return stopped ? kInterruptedStatus : 0;
  }

  FilterRequest request_;
  TimeSheet sheet_;
  Settings settings_;
  Session session_;
  const Filter& filter_ = session_.filter();
  const SeenRows& seen_ = session_.seen();
  const std::vector<Message> hardware_warnings_ = session_.hardware_warnings();
  RunProducts products_;
  std::optional<Progress> progress_;
  std::vector<std::string> said_;
  std::uint64_t steps_taken_ = 0;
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
