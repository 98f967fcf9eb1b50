#pragma once

#include <string>
#include <string_view>

namespace svpf::detail {

/// Throws InputError unless `replace_file` could write here.
void require_replaceable(const std::string& path);

/// Writes beside `path`, syncs and renames, so that `path` is always whole.
void replace_file(const std::string& path, std::string_view bytes);

/// Copies a file to a free name beside it, and returns that name.
std::string keep_beside(const std::string& path);

/// A name beside a file, for its next version. A draft that is not published is removed, or after a
/// kill is overwritten by the next, so its path must be locked.
class Draft {
 public:
  static bool possible(const std::string& path);
  explicit Draft(const std::string& path);
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft();

  [[nodiscard]] std::string name() const { return target_ + ".svpf-draft"; }
  void publish() const;

 private:
  std::string target_;
};

/// Claims a path among all processes, for its life, through a file `path.lock`.
class FileLock {
 public:
  /// Throws InputError if another has the claim.
  explicit FileLock(const std::string& path);
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;
  ~FileLock();

 private:
  std::string name_;
  int file_ = -1;  ///< none where the folder or the file system allows no lock
};

}  // namespace svpf::detail
