#include "host/session/session.hpp"

#include <algorithm>

#include "host/filter/engine.hpp"
#include "host/io/checkpoint/files.hpp"
#include "host/io/input/doubts.hpp"
#include "host/text/message.hpp"

namespace svpf::detail {

Session::Session(const Settings& settings, SessionPaths paths)
    : files_(std::move(paths)), filter_(open(settings)) {}

Filter Session::open(const Settings& settings) {
  if (files_.paths.resume.empty()) {
    seen_.options = settings.input;
    const Timed timed(seconds, 1);
    return Filter(settings.the_model(), settings.options, settings.hardware);
  }
  auto [filter, attachment] =
      read_checkpoint(files_.paths.resume, settings.hardware, settings.own_model);
  seen_ = decode_seen_rows(attachment).value_or(SeenRows());
  seen_.options.kind = seen_.format.width > 0 ? std::optional(seen_.format.kind) : std::nullopt;
  seen_.options.to.clear();
  seen_.reopen();
  return std::move(filter);
}

Settings Session::settings() const {
  Settings own{seen_.options, filter_.model_name(), filter_.options()};
  own.options.risk = Access::engine(filter_).risk_options();
  return own;
}

bool Session::suits(const Settings& wanted) const {
  Settings own = settings();
  if (wanted.options.risk.periods_per_year == kByDates) {
    own.options.risk.periods_per_year = kByDates;
  }
  if (!wanted.options.events.empty()) {  // The list grows as dates are announced.
    own.options.events = wanted.options.events;
  }
  return wanted.model == own.model && wanted.options == own.options &&
         wanted.input.demean == own.input.demean &&
         wanted.input.drop_stale == own.input.drop_stale &&
         wanted.input.simple_returns == own.input.simple_returns &&
         wanted.input.realized == own.input.realized;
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
  seen_.open(format, count > 0 ? rows.first(old) : rows, !live && !one_of_many);
  seen_.check(rows.first(old));
  seen_.append(rows.first(old));
}

std::size_t Session::begin(const Format& format, std::span<const Row> rows,
                           std::span<const Row> left_out) {
  if (!knows(format)) {
    adopt(format, rows, 0);
  } else if (format.dated != seen_.format.dated) {
    throw InputError(
        message("the checkpoint's rows had {}, and these do not match; give rows like them",
                seen_.format.dated ? "dates" : "no dates"));
  }
  const auto fresh = rows.subspan(Overlap().count(seen_, rows));
  seen_.check(rows);
  for (const Row& row : left_out) {
    if (!seen_.rows.empty() && row.stamp.universal() == seen_.rows.back().stamp.universal()) {
      seen_.join(row.value);
    }
  }
  files_.expect(filter_, seen_, fresh);
  return fresh.size();
}

std::span<const Row> Session::fresh(std::span<const Row> rows) {
  rows = rows.subspan(overlap_.count(seen_, rows));
  seen_.join(overlap_.last_price());
  seen_.check(rows);
  return rows;
}

std::span<const Row> Session::take(std::span<const Row> rows, const Filter::Sink& sink,
                                   const std::function<bool()>& stop) {
  constexpr std::size_t kRowsAtOnce = 4096;  // so that a long file is not held twice
  const std::size_t before = seen_.rows.size();
  const std::vector<Dated> returns = seen_.append(rows.first(std::min(kRowsAtOnce, rows.size())));
  const Timed timed(seconds, 1);
  const auto stops = [&] { return output_error_ || stop(); };
  seen_.take_back(returns.size() -
                  Access::engine(filter_).update(returns, writing(sink, true), stops));
  rows = rows.subspan(seen_.rows.size() - before);
  if (live && rows.empty()) {  // Its reader is waiting.
    files_.publish();
  }
  return rows;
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

void Session::amend(const Options& wanted) {
  Options options = filter_.options();
  options.seed = wanted.seed;
  options.events = wanted.events;
  if (options == filter_.options()) {
    return;
  }
  changed_ = true;
  const Engine& engine = Access::engine(filter_);
  filter_ = decode_checkpoint(encode_checkpoint(filter_, "", &options), engine.placement().hardware,
                              engine.problem().model)
                .filter;
}

std::string Session::checkpoint() {
  std::tie(seen_.stored_bytes, seen_.stored_checksum) = files_.tie;
  return files_.paths.checkpoint.empty() ? "" : encode_checkpoint(filter_, encode_seen_rows(seen_));
}

void Session::finish(const Filter::Sink& sink) {
  if (!filter_.started() && seen_.format.kind == SeriesKind::prices && seen_.returns().empty()) {
    throw InputError("there is only one price, and a return needs two");
  }
  if (one_of_many && filter_.started() && !changed_ && files_.tie.first == seen_.stored_bytes &&
      seen_.stored_bytes > 0) {
    return;  // The store is up to date.
  }
  const std::string bytes = checkpoint();
  live = false;
  {
    const Timed timed(seconds, 1);
    filter_.finish(writing(sink, bytes.empty()));  // It may yet refuse the data.
  }
  files_.save(bytes);
}

}  // namespace svpf::detail
