#pragma once

#include "host/io/checkpoint/atomic_file.hpp"
#include "host/io/checkpoint/file_lock.hpp"
#include "host/io/rows/text_file.hpp"

namespace svpf::detail {

/// A file that is written in parts, and takes the place of `path` only when it is whole.
class DraftFile {
 public:
  explicit DraftFile(const std::string& path) : lock_(path), draft_(path), file_(draft_.name()) {}

  void write(std::string_view text) { file_.write(text); }
  void publish() {
    file_.sync();
    draft_.publish();
  }

 private:
  FileLock lock_;
  Draft draft_;
  TextFile file_;
};

}  // namespace svpf::detail
