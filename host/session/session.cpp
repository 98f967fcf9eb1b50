#include "host/session/session.hpp"

#include <algorithm>

#include "host/filter/engine.hpp"
#include "host/io/checkpoint/files.hpp"
#include "host/io/input/doubts.hpp"
#include "host/io/rows/steps_csv.hpp"
#include "host/session/old_rows.hpp"
#include "host/session/revision.hpp"
#include "host/text/message.hpp"

namespace svpf::detail {

constexpr std::chrono::seconds kSaveAfter(4);

Session::Session(const Settings& settings, SessionPaths paths)
    : files_(std::move(paths)), filter_(open(settings)) {}

Session::Session(Restored restored) : files_({}), filter_(reopen(std::move(restored))) {}

Filter Session::open(const Settings& settings) {
  const SessionPaths& paths = files_.paths;
  if (paths.resume.empty()) {
    seen_.options = settings.input;
    const Timed timed(seconds, 1);
    return Filter(settings.the_model(), settings.options, settings.hardware);
  }
  try {
    return reopen(read_checkpoint(paths.resume, settings.hardware, settings.own_model));
  } catch (const InputError& error) {  // The user did not name a store's file, so the error must.
    throw InputError((paths.store ? message("'{}': ", paths.resume) : Message()) + error.message);
  }
}

Filter Session::reopen(Restored restored) {
  seen_ = decode_seen_rows(restored.attachment).value_or(SeenRows());
  seen_.options.kind = seen_.format.width > 0 ? std::optional(seen_.format.kind) : std::nullopt;
  seen_.options.to.clear();
  seen_.reopen();
  return std::move(restored.filter);
}

std::optional<Format> Session::format() const {
  const bool has_one = files_.paths.store ? !seen_.rows.empty() : seen_.format.width > 0;
  return has_one ? std::optional(seen_.format) : std::nullopt;
}

Settings Session::settings() const {
  Settings own{seen_.options, filter_.model_name(), filter_.options()};
  own.own_model = Access::engine(filter_).problem().model;
  own.options.risk = Access::engine(filter_).risk_options();
  return own;
}

bool Session::suits(const Settings& wanted) const {
  return differences(settings(), wanted).empty();
}

bool Session::knows(const Format& format) const {
  const Format& own = seen_.format;
  return format.width > 0 ? own.width > 0 : !seen_.rows.empty() && own.kind == format.kind;
}

void Session::adopt(const Format& format, std::span<const Row> rows, std::size_t count) {
  const std::string& time = Access::engine(filter_).last_time();
  const Stamp reached = format.dated ? stamp_of(time) : Stamp();
  SeenRows all{seen_.options, format, 0, {rows.begin(), rows.end()}};
  std::size_t old = 0;
  if (reached.dated()) {
    old = std::ranges::count_if(
        rows, [&](const Row& row) { return row.stamp.universal() <= reached.universal(); });
    if (old > 0 && rows[old - 1].stamp.universal() != reached.universal()) {
      throw InputError(message(
          "the checkpoint ends at {}, and the input has earlier rows but not that one; give the "
          "series that it was made from",
          time));
    }
  } else if (count > 0) {
    all.take_back(std::max(all.returns().size(), count) - count);
    old = all.rows.size();
  } else if (!time.empty()) {
    files_.notices.push_back(message(
        "The checkpoint and the input have no dates to compare, so every row was taken as new. "
        "Give only the rows that the filter has not seen."));
  }
  seen_ = {seen_.options, format, seen_.mean};
  // A mean is that of the rows with which the filter began.
  seen_.open(format, count > 0 ? rows.first(old) : rows, !live && !one_of_many_);
  seen_.check(rows.first(old));
  seen_.append(rows.first(old));
}

void Session::take_settings(const Settings& wanted, const Format& format) {
  one_of_many_ = wanted.run_seed.has_value();
  if (files_.paths.resume.empty() || seen_.rows.empty()) {
    seen_.options = wanted.input;
  }
  if (files_.paths.resume.empty()) {
    return;
  }
  std::vector<Message> differing = differences(settings(), wanted);
  if (files_.paths.store && !seen_.rows.empty() && seen_.format.kind != format.kind) {
    differing.push_back(message("whether the values are prices or returns"));
  }
  if (!differing.empty()) {
    Message error = message("the options differ from the checkpoint's in ") + differing.front();
    for (const Message& other : std::span(differing).subspan(1)) {
      error = error + message(" and ") + other;
    }
    throw InputError(error + message(". Restore them, or run again without <resume>"));
  }
  seen_.options.skip = std::exchange(seen_.options, wanted.input).skip;
}

/// A store's options hold from where its input begins. With a checkpoint the user gives only what
/// is to change, so a list of news holds from its first date, and no date to skip is dropped.
bool Session::revise(const Settings& wanted, std::span<const Row> rows, const Overlap& overlap) {
  const Engine& engine = Access::engine(filter_);
  const Stamp last = seen_.rows.empty() ? stamp_of(engine.last_time()) : seen_.rows.back().stamp;
  std::int64_t from = last.dated() ? last.local() + 1 : INT64_MAX;
  if (!files_.paths.store) {
    for (const std::string& date : wanted.options.events) {
      from = std::min(from, stamp_of(date).local());
    }
  } else if (!rows.empty()) {  // A first price has no return.
    from = std::min(from, rows[0].stamp.local() + (seen_.format.kind == SeriesKind::prices));
  }
  const bool whole = files_.paths.store && overlap.from_start();
  Options options = filter_.options();
  options.seed = wanted.options.seed;
  options.events =
      whole ? wanted.options.events : carried_over(options.events, wanted.options.events, from);
  const std::vector<std::string> skips = whole
                                             ? wanted.input.skip
                                             : carried_over(seen_.options.skip, wanted.input.skip,
                                                            files_.paths.store ? from : INT64_MAX);

  const std::optional<std::string> skipped = first_changed_return(seen_, skips);
  changed_ = std::exchange(seen_.options.skip, skips) != skips || options != filter_.options();
  const ChangedNews news(filter_.options().events, options.events);
  const ScaleEstimator scales = engine.scale_estimator();
  const bool has_past = seen_.returns().size() == taken();
  const bool past_news = news.within(has_past && taken() > 0 ? seen_.rows[0].stamp : Stamp(), last,
                                     scales.pace.intraday());
  const bool near_news =
      news.due(scales, options.risk.ahead.empty() ? 1 : options.risk.ahead.back());
  if (has_past && (skipped || past_news || near_news || overlap.stops_at())) {
    filter_ = Filter(engine.problem().model, options, engine.placement().hardware);
    return true;
  }
  const bool has_new_rows = !rows.empty() && rows.back().stamp.universal() > last.universal();
  if (skipped || overlap.stops_at() || (near_news && !has_new_rows)) {
    throw InputError(
        (skipped     ? message("<skip> changes the return of {}", *skipped)
         : near_news ? message("<events> changes the forecast of {}", engine.last_time())
                     : message("the input ends before {}", engine.last_time())) +
        message(", and the checkpoint lacks the rows to filter again. Run again without <resume>"));
  }
  if (past_news) {
    files_.notices.push_back(
        message("The checkpoint lacks the rows to filter again, so the dates of <events> that are "
                "new to it and already past have no effect. To use them, run again without "
                "<resume>."));
  }
  if (options != filter_.options()) {
    filter_ = decode_checkpoint(encode_checkpoint(filter_, "", &options),
                                engine.placement().hardware, engine.problem().model)
                  .filter;
  }
  return false;
}

void Session::start_again(std::span<const Row> rows, const Overlap& overlap) {
  behind_ = changed_ = true;
  stored_rows_.clear();
  if (const std::optional<std::size_t> end = overlap.stops_at()) {
    seen_.rows.resize(*end);
    std::erase_if(seen_.joins, [&](const Join& join) { return join.row >= *end; });
    files_.paths = {};
    about_the_past_ = true;
  }
  if (overlap.from_start() && seen_.options.demean) {
    SeenRows afresh{seen_.options};
    afresh.open(seen_.format, rows, false);
    seen_.mean = afresh.mean;
  }
  files_.start_again();
}

void Session::require_present(const Settings& wanted, std::span<const Row> rows,
                              const Overlap& overlap) const {
  const Stamp to = stamp_of(wanted.input.to);
  const bool before_all =
      rows.empty() && to.dated() && !seen_.rows.empty() && to.day < seen_.rows.back().stamp.day;
  if (before_all || (overlap.stops_at() && !files_.paths.store)) {
    throw InputError(message(
        "the checkpoint has reached {}, and the input ends before that. To ask about the past, "
        "run again without <resume>",
        Access::engine(filter_).last_time()));
  }
}

std::string Session::checked_rows(const std::string& found) const {
  const bool vouched = seen_.stored_bytes > 0;
  const auto fits = [&](std::string_view rows) { return checksum(rows) == seen_.stored_checksum; };
  std::string rows = vouched ? found.substr(0, seen_.stored_bytes)
                             : unvouched_rows(found, step_header(filter_), taken(),
                                              Access::engine(filter_).reporter().last());
  if (vouched && !fits(rows)) {  // A kill may have come between a checkpoint and its new rows.
    rows = read_whole(Draft::name_for(files_.paths.output));
  }
  if (rows.empty() || (vouched && !fits(rows))) {
    throw InputError(
        message("'{}' has lost rows, or is not that of its checkpoint. Restore it, or run again "
                "without <resume>",
                files_.paths.output));
  }
  return rows;
}

std::size_t Session::begin(const Settings& wanted, Format format, std::span<const Row> rows,
                           std::span<const Row> left_out) {
  take_settings(wanted, format);
  const bool has_rows = files_.paths.store && filter_.started();
  const std::string found = has_rows ? read_whole(files_.paths.output) : "";
  stored_rows_ = has_rows ? checked_rows(found) : "";
  if (has_rows && seen_.rows.empty()) {
    const StepRows stored = parse_step_rows(stored_rows_, {"y"});
    adopt(format, rows, stored.times.size());
    require_same_returns(seen_, rows, stored);
  }
  if (files_.paths.store) {  // so that any file or program may go on
    format.width = seen_.rows.empty() ? 0 : seen_.format.width;
  }
  if (!knows(format)) {
    adopt(format, rows, 0);
  } else if (format.dated != seen_.format.dated) {
    throw InputError(
        message("the checkpoint's rows had {}, and these do not match; give rows like them",
                seen_.format.dated ? "dates" : "no dates"));
  }
  Overlap overlap(!live);
  const auto fresh = rows.subspan(overlap.count(seen_, rows));
  require_present(wanted, rows, overlap);
  const bool again = !files_.paths.resume.empty() && revise(wanted, rows, overlap);
  seen_.check(rows);
  if (files_.paths.store && !found.starts_with(stored_rows_)) {
    replace_file(files_.paths.output, stored_rows_);
  }
  if (again) {
    start_again(rows, overlap);
  }
  for (const Row& row : left_out) {
    if (!seen_.rows.empty() && row.stamp.universal() == seen_.rows.back().stamp.universal()) {
      seen_.join(row.value);
    }
  }
  const std::size_t owed = again ? seen_.returns().size() : 0;
  files_.expect(filter_, Access::engine(filter_).last_time(), taken() + owed, seen_, fresh);
  if (files_.paths.store) {
    files_.continue_after(stored_rows_);
  }
  return owed + fresh.size();
}

bool Session::feed(std::span<const Row> rows, const Filter::Sink& sink,
                   const std::function<bool()>& stop) {
  constexpr std::size_t kRowsAtOnce = 4096;  // so that a long file is not held twice
  rows = rows.subspan(overlap_.count(seen_, rows));
  seen_.join(overlap_.last_price());
  seen_.check(rows);
  const auto pauses = [&] { return output_error_ || stop() || save_is_due(); };
  if (behind_) {
    const std::vector<Dated> returns = seen_.returns();
    const Timed timed(seconds, 1);
    Access::engine(filter_).update(std::span(returns).subspan(taken()), writing(sink, true), stop);
    if (taken() < returns.size()) {
      return false;
    }
    behind_ = false;
  }
  for (; !rows.empty() && !output_error_ && !stop(); save_if_due()) {
    if (live && !files_.paths.checkpoint.empty() && !save_by_) {
      save_by_ = std::chrono::steady_clock::now() + kSaveAfter;
    }
    filtering_ = true;
    const std::size_t before = seen_.rows.size();
    const std::vector<Dated> returns = seen_.append(rows.first(std::min(kRowsAtOnce, rows.size())));
    const Timed timed(seconds, 1);
    seen_.take_back(returns.size() -
                    Access::engine(filter_).update(returns, writing(sink, true), pauses));
    rows = rows.subspan(seen_.rows.size() - before);
    if (live && rows.empty()) {  // Its reader is waiting.
      files_.publish();
    }
    filtering_ = false;
  }
  return rows.empty();
}

void Session::extend(std::vector<Dated> returns, const Filter::Sink& sink,
                     const std::function<bool()>& stop) {
  if (returns.empty()) {
    return;
  }
  Engine& engine = Access::engine(filter_);
  const std::string& date = engine.reporter().calendar().last_date;
  const std::string& last = date.empty() ? engine.last_time() : date;
  const Stamp reached = stamp_of(last);
  const Stamp& first = returns.front().stamp;
  // A time without a zone can be compared only as a local one.
  const bool zoned = first.clock.has_offset && reached.clock.has_offset;
  if (first.dated() && reached.dated() &&
      (zoned ? first.universal() <= reached.universal() : first.local() <= reached.local())) {
    throw InputError(
        message("the filter has reached {}, and these returns begin at {}; give only later ones",
                last, returns.front().time));
  }
  seen_ = {.mean = seen_.mean};
  for (Observation& observation : returns) {
    observation.y -= seen_.mean;
  }
  engine.update(returns, sink, stop);
}

void Session::save() {
  if (!behind_) {
    files_.save(files_.paths.checkpoint.empty() ? "" : checkpoint());
  }
}

void Session::abandon() {
  if (!behind_ && !files_.paths.store) {
    files_.publish();
  }
}

bool Session::save_is_due() const {
  return save_by_ && std::chrono::steady_clock::now() > *save_by_;
}

void Session::save_if_due() {
  if (save_is_due()) {
    save();
    save_by_.reset();
  }
}

void Session::save_after_bad_input() {
  if (live && !filtering_) {
    save();
  }
}

Filter::Sink Session::writing(const Filter::Sink& sink, bool writes) {
  return [this, &sink, writes](const Estimate& estimate) {
    const Timed timed(seconds, -1);
    try {
      if (writes) {
        files_.write(estimate);
      }
    } catch (const std::runtime_error&) {
      if (!live) {
        throw;
      }
      output_error_ = std::current_exception();
    }
    sink(estimate);
  };
}

std::vector<Message> Session::warnings() const {
  std::vector<Message> found = doubts_about(seen_);
  const std::size_t doubts = found.size();
  for (const Message& warning : Access::engine(filter_).warnings()) {
    if (!explained_by(std::span(found).first(doubts), warning)) {
      found.push_back(warning);
    }
  }
  return found;
}

const std::vector<Message>& Session::hardware_warnings() const {
  return Access::engine(filter_).placement().warnings;
}

std::size_t Session::taken() const {
  return Access::engine(filter_).taken();
}

double Session::typical_size() const {
  return Access::engine(filter_).typical_size();
}

std::string Session::checkpoint() {
  if (!files_.paths.checkpoint.empty()) {
    seen_.stored_bytes = files_.stored_bytes;
    seen_.stored_checksum = files_.stored_checksum;
  }
  return encode_checkpoint(filter_, encode_seen_rows(seen_));
}

void Session::finish(const Filter::Sink& sink) {
  if (!filter_.started() && seen_.format.kind == SeriesKind::prices && seen_.returns().empty()) {
    throw InputError("there is only one price, and a return needs two");
  }
  if (behind_ || (files_.paths.store && filter_.started() && !changed_ &&
                  files_.stored_bytes == seen_.stored_bytes && seen_.stored_bytes > 0)) {
    return;  // The files are further on, or up to date.
  }
  const std::string bytes = files_.paths.checkpoint.empty() ? "" : checkpoint();
  live = false;
  {
    const Timed timed(seconds, 1);
    filter_.finish(writing(sink, bytes.empty()));  // It may yet refuse the data.
  }
  files_.save(bytes);
}

}  // namespace svpf::detail
