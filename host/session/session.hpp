// One series, from its rows to its stored estimates. These are the rules of resuming, for the
// command and for Python: docs/online.md states them.
#pragma once

#include "host/io/input/overlap.hpp"
#include "host/session/session_files.hpp"
#include "host/session/settings.hpp"

namespace svpf::detail {

class Session {
 public:
  /// Locks its files. If it resumes, the checkpoint gives all the settings but the hardware.
  Session(const Settings& settings, SessionPaths paths);

  /// As they stand, and whether others would filter in the same way.
  [[nodiscard]] Settings settings() const;
  [[nodiscard]] bool suits(const Settings& wanted) const;
  void read_as(InputOptions options) { seen_.options = std::move(options); }

  /// Goes on with the seed and the events of these options.
  void amend(const Options& wanted);
  /// For a store: the file of rows is known to begin with `rows`, which end at the checkpoint.
  void tie_rows(std::string_view rows) { files_.tie_to(rows); }

  /// Whether the checkpoint holds rows that can be compared with those of this format.
  [[nodiscard]] bool knows(const Format& format) const;
  /// For a checkpoint that does not: counts as seen the `rows` up to its last date or, without
  /// dates, up to the return `count`.
  void adopt(const Format& format, std::span<const Row> rows, std::size_t count);

  /// Checks all that can be checked before any file is touched, and returns how many of the first
  /// rows are new. `left_out` are the rows before them.
  std::size_t begin(const Format& format, std::span<const Row> rows,
                    std::span<const Row> left_out = {});
  /// Those of the input's next rows that are new. Throws InputError if history has changed.
  std::span<const Row> fresh(std::span<const Row> rows);
  /// Filters some of them, writes their estimates and gives each to `sink`. Returns the rest.
  std::span<const Row> take(std::span<const Row> rows, const Filter::Sink& sink,
                            const std::function<bool()>& stop);
  void save() { files_.save(checkpoint()); }
  /// Saves, and ends an unfinished warm-up for the summary's sake. If that is saved, its rows are
  /// left for the run that resumes it.
  void finish(const Filter::Sink& sink);

  /// After an error: the rows so far stand.
  void abandon() { files_.publish(); }

  /// Those about the rows seen and about the filter, so far. It may be called after an error.
  [[nodiscard]] std::vector<Message> warnings() const;
  [[nodiscard]] bool continued_rows() const { return files_.continued(); }
  /// A live session whose reader has gone away stops between two steps, so that it can be saved.
  [[nodiscard]] std::exception_ptr output_error() const { return output_error_; }
  [[nodiscard]] Filter& filter() { return filter_; }
  [[nodiscard]] const SeenRows& seen() const { return seen_; }
  [[nodiscard]] std::vector<Message>& notices() { return files_.notices; }

  bool live = false;         ///< the input has more to come
  bool one_of_many = false;  ///< so a date to skip need not be among its own
  double seconds = 0;        ///< of everything but reading and writing

 private:
  Filter open(const Settings& settings);
  [[nodiscard]] std::string checkpoint();
  [[nodiscard]] Filter::Sink writing(const Filter::Sink& sink, bool writes);

  SessionFiles files_;
  SeenRows seen_;
  Filter filter_;
  Overlap overlap_;
  std::exception_ptr output_error_;
  bool changed_ = false;
};

}  // namespace svpf::detail
