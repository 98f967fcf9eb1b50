// One series, from its rows to its stored estimates. This is the one way to resume, for the
// command, a store and Python: docs/online.md states its rules. A run calls `begin`, `feed` and
// `finish`.
#pragma once

#include <chrono>

#include "host/io/checkpoint/encoding.hpp"
#include "host/io/input/overlap.hpp"
#include "host/session/session_files.hpp"
#include "host/session/settings.hpp"

namespace svpf::detail {

class Session {
 public:
  /// Locks its files. If it resumes, the checkpoint gives all the settings but the hardware.
  Session(const Settings& settings, SessionPaths paths);

  /// One without files, which goes on from a checkpoint.
  explicit Session(Restored restored);

  /// As they stand, and whether others would filter in the same way.
  [[nodiscard]] Settings settings() const;
  [[nodiscard]] bool suits(const Settings& wanted) const;
  /// That of the rows which the checkpoint has read from a file, if it has.
  [[nodiscard]] std::optional<Format> format() const;

  /// Goes on with the `wanted` events and options of reading, and starts again if they change its
  /// past. It checks all that can be checked before any file is touched, and returns how many rows
  /// it has to filter. `left_out` are the rows before the first. Throws InputError if the other
  /// settings, or the values of the past, differ from the stored ones.
  std::size_t begin(const Settings& wanted, Format format, std::span<const Row> rows,
                    std::span<const Row> left_out = {});
  /// Filters those of the input's next rows that are new, writes their estimates and gives each to
  /// `sink`. Returns false if it was stopped. Throws InputError if history has changed.
  bool feed(std::span<const Row> rows, const Filter::Sink& sink, const std::function<bool()>& stop);
  /// Filters returns that a program gives, which must all be new. It forgets the rows before them,
  /// but not their mean.
  void extend(std::vector<Dated> returns, const Filter::Sink& sink,
              const std::function<bool()>& stop);

  /// The bytes that `save` would write.
  [[nodiscard]] std::string checkpoint();
  void save();
  /// A live session saves soon after its first row that is not saved. Call this while it waits.
  void save_if_due();
  /// A bad line must not cost a live session the day's work.
  void save_after_bad_input();
  /// Saves, and ends an unfinished warm-up for the summary's sake. If that is saved, its rows are
  /// left for the run that resumes it.
  void finish(const Filter::Sink& sink);

  /// After an error: the rows so far stand.
  void abandon();

  /// Those about the rows seen and about the filter, so far. It may be called after an error.
  [[nodiscard]] std::vector<Message> warnings() const;
  [[nodiscard]] const std::vector<Message>& hardware_warnings() const;
  /// The returns so far, and their mean size, which is 0 if they are too few.
  [[nodiscard]] std::size_t taken() const;
  [[nodiscard]] double typical_size() const;
  /// The text of the rows that a store had when the session began.
  [[nodiscard]] const std::string& stored_rows() const { return stored_rows_; }
  [[nodiscard]] bool continued_rows() const { return files_.continued(); }
  /// Whether a store had got further than the input, and so stays as it is.
  [[nodiscard]] bool about_the_past() const { return about_the_past_; }
  /// A live session whose reader has gone away stops between two steps, so that it can be saved.
  [[nodiscard]] std::exception_ptr output_error() const { return output_error_; }
  [[nodiscard]] Filter& filter() { return filter_; }
  [[nodiscard]] const SeenRows& seen() const { return seen_; }
  [[nodiscard]] std::vector<Message>& notices() { return files_.notices; }

  bool live = false;   ///< the input has more to come
  double seconds = 0;  ///< of everything but reading and writing

 private:
  Filter open(const Settings& settings);
  Filter reopen(Restored restored);
  void take_settings(const Settings& wanted, const Format& format);
  /// Throws InputError for a question about the past that this session cannot answer.
  void require_present(const Settings& wanted, std::span<const Row> rows,
                       const Overlap& overlap) const;
  /// Takes the dates to skip and those of news. Returns true if it has made a new filter.
  bool revise(const Settings& wanted, std::span<const Row> rows, const Overlap& overlap);
  void start_again(std::span<const Row> rows, const Overlap& overlap);
  /// Returns the text of a store's rows, as it should be, given what was `found`.
  [[nodiscard]] std::string checked_rows(const std::string& found) const;
  /// Whether the checkpoint holds rows that can be compared with those of this format.
  [[nodiscard]] bool knows(const Format& format) const;
  /// For a checkpoint that does not: counts as seen the `rows` up to its last date or, without
  /// dates, up to the return `count`.
  void adopt(const Format& format, std::span<const Row> rows, std::size_t count);
  [[nodiscard]] bool save_is_due() const;
  [[nodiscard]] Filter::Sink writing(const Filter::Sink& sink, bool writes);

  SessionFiles files_;
  SeenRows seen_;
  Filter filter_;
  Overlap overlap_;
  std::exception_ptr output_error_;
  std::string stored_rows_;
  std::optional<std::chrono::steady_clock::time_point> save_by_;
  bool one_of_many_ = false;  ///< so a date to skip need not be among its own
  bool filtering_ = false;
  bool changed_ = false;
  bool behind_ = false;  ///< a new filter has yet to take the rows seen, so nothing may be saved
  bool about_the_past_ = false;
};

}  // namespace svpf::detail
