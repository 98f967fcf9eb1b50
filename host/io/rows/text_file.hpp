#pragma once

#include <cstdio>
#include <memory>
#include <string>
#include <string_view>

namespace svpf::detail {

/// A file, or standard output for "-", whose every write is checked.
class TextFile {
 public:
  explicit TextFile(const std::string& path, bool append = false);

  void write(std::string_view text, bool flushes = true);
  /// Waits until a plain file is on the disk.
  void sync();

 private:
  std::string path_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
};

inline void print(std::string_view text) {
  TextFile("-").write(text);
}

}  // namespace svpf::detail
