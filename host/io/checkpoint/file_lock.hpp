#pragma once

#include <string>

namespace svpf::detail {

/// Claims a path among all processes, for its life, through a file `path.lock`.
class FileLock {
 public:
  /// Throws InputError if another has the claim. The message calls the path `what`, if given.
  explicit FileLock(const std::string& path, const std::string& what = "");
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;
  ~FileLock();

 private:
  std::string name_;
  int file_ = -1;      ///< none where the folder allows no lock
  std::string claim_;  ///< the file that stands for the lock, where the disk has no locks
};

}  // namespace svpf::detail
