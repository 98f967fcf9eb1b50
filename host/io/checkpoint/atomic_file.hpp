#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace svpf::detail {

/// Through any symbolic link, so that the link survives.
std::filesystem::path target_of(const std::string& path);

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
  static std::string name_for(const std::string& path) {
    return target_of(path).string() + ".svpf-draft";
  }
  explicit Draft(const std::string& path);
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft();

  [[nodiscard]] std::string name() const { return name_for(target_); }
  void publish() const;

 private:
  std::string target_;
};

}  // namespace svpf::detail
