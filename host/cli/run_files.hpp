// The rows and the checkpoint of one run of `svpf filter`, and the care that loses no history.
#pragma once

#include <list>

#include "host/cli/filter_run.hpp"
#include "host/io/checkpoint/atomic_file.hpp"
#include "host/io/input/ledger.hpp"
#include "host/io/output/text_file.hpp"

namespace svpf::detail {

/// No file changes until there is something to put in it.
class RunFiles {
 public:
  /// Checks the names, and locks the files.
  explicit RunFiles(const FilterRequest& request);

  /// Takes note of what the run will cover: the ledger so far, and `fresh`.
  void expect(const Filter& filter, const Ledger& ledger, std::span<const Row> fresh);

  void write(const Estimate& estimate);
  /// Opens the output if no row has, and writes the checkpoint if there is to be one.
  void save(std::string_view checkpoint);

  /// Of the files that were kept.
  [[nodiscard]] const std::vector<Message>& notices() const { return notices_; }

 private:
  void open_rows(const Estimate* first);
  [[nodiscard]] bool reaches(const std::string& time) const;
  void keep(const std::string& path);

  const FilterRequest& request_;
  std::list<FileLock> locks_;
  std::string header_;
  std::string after_;           ///< the time of the last row that an earlier run wrote
  Stamp last_stamp_;            ///< of the input so far
  std::size_t last_count_ = 0;  ///< the most returns that it can hold, the earlier ones included
  std::ptrdiff_t spare_columns_ = 0;  ///< that the file which it continues does not have
  bool loses_checkpoint_ = false;
  std::optional<TextFile> rows_;
  std::vector<Message> notices_;
};

}  // namespace svpf::detail
