// The rows and the checkpoint of a session, and the care that loses no history.
#pragma once

#include <list>

#include "host/io/checkpoint/atomic_file.hpp"
#include "host/io/checkpoint/file_lock.hpp"
#include "host/io/input/seen_rows.hpp"
#include "host/io/rows/text_file.hpp"

namespace svpf::detail {

/// Any may be empty.
struct SessionPaths {
  std::string output;
  std::string checkpoint;
  std::string resume;
  /// The output holds all the rows so far with every bit of their numbers, and the checkpoint
  /// vouches for them.
  bool store = false;
};

/// No file changes until there is something to put in it.
class SessionFiles {
 public:
  /// Checks the names, and locks the files.
  explicit SessionFiles(SessionPaths names);

  /// Takes note of how far the filter has got, and of what the run will cover: the rows seen so
  /// far, and `fresh`.
  void expect(const Filter& filter, const std::string& last_time, std::size_t taken,
              const SeenRows& seen, std::span<const Row> fresh);

  void write(const Estimate& estimate);
  /// New rows that are to replace old ones go to a draft, so that a kill loses nothing. This puts
  /// it in their place, and keeps a copy of them if it has not got as far.
  void publish();
  /// Whether the output holds an earlier run's rows before this one's.
  [[nodiscard]] bool continued() const { return continued_; }
  /// Opens the output if no row has, and writes the checkpoint if there is to be one.
  void save(std::string_view checkpoint);

  /// All the rows will be written again.
  void start_again() { again_ = true; }
  /// A store's output is known to begin with `rows`, and this run goes on after them.
  void continue_after(std::string_view rows);

  /// For a store, the length and the CRC-32 of all the rows so far.
  std::uint64_t stored_bytes = 0;
  std::uint32_t stored_checksum = 0;
  SessionPaths paths;
  std::vector<Message> notices;  ///< of the files that were kept

 private:
  void open_rows(const Estimate* first);
  [[nodiscard]] bool reaches(const std::string& time) const;
  void keep(const std::string& path);

  std::list<FileLock> locks_;
  std::string header_;
  std::string after_;           ///< the time of the last row that an earlier run wrote
  Stamp last_stamp_;            ///< of the input so far
  std::size_t last_count_ = 0;  ///< the most returns that it can hold, the earlier ones included
  std::ptrdiff_t spare_columns_ = 0;  ///< that the file which it continues does not have
  bool loses_checkpoint_ = false;
  bool continued_ = false;
  bool again_ = false;
  std::string replaces_until_;  ///< the time of the last old row, until the draft has passed it
  std::optional<Draft> draft_;
  std::optional<TextFile> rows_;
};

}  // namespace svpf::detail
