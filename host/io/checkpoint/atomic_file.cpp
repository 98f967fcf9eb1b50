#include "host/io/checkpoint/atomic_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <random>

#include "svpf/errors.hpp"

namespace svpf::detail {
namespace {

namespace fs = std::filesystem;

bool write_all(int file, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(file, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) {
      return false;
    }
    bytes.remove_prefix(written > 0 ? written : 0);
  }
  return fsync(file) == 0;
}

}  // namespace

fs::path target_of(const std::string& path) {
  std::error_code error;
  fs::path target = fs::absolute(path, error);
  // A link to a file that is not there yet is one that `weakly_canonical` would not follow.
  for (int links = 0; links < 40 && fs::is_symlink(target, error); ++links) {
    target = target.parent_path() / fs::read_symlink(target, error);
  }
  target = fs::weakly_canonical(target, error);
  return error ? fs::path(path) : target;
}

void require_replaceable(const std::string& path) {
  const fs::path target = target_of(path);
  std::error_code ignored;
  if (fs::exists(target, ignored) && !fs::is_regular_file(target, ignored)) {
    throw InputError(fmt::format("cannot write '{}': it is not a regular file", path));
  }
  if (access(target.parent_path().c_str(), W_OK) != 0) {
    throw InputError(fmt::format("cannot write '{}': {}", path, std::strerror(errno)));
  }
}

void replace_file(const std::string& path, std::string_view bytes) {
  require_replaceable(path);
  const fs::path target = target_of(path);
  const std::string draft = fmt::format("{}.{:08x}.tmp", target.string(), std::random_device()());
  const int file = open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  int error = file >= 0 && write_all(file, bytes) ? 0 : errno;
  if (file >= 0 && close(file) != 0 && error == 0) {
    error = errno;
  }
  if (error == 0 && rename(draft.c_str(), target.c_str()) != 0) {
    error = errno;
  }
  if (error != 0) {
    unlink(draft.c_str());
    throw std::runtime_error(fmt::format("cannot write '{}': {}; any earlier version is untouched",
                                         path, std::strerror(error)));
  }
  const int folder = open(target.parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (folder >= 0) {
    fsync(folder);
    close(folder);
  }
}

std::string keep_beside(const std::string& path) {
  std::string name = path + ".old";
  for (int k = 2; fs::exists(fs::symlink_status(name)); ++k) {
    name = fmt::format("{}.old{}", path, k);
  }
  fs::copy_file(path, name);
  return name;
}

bool Draft::possible(const std::string& path) {
  return access(target_of(path).parent_path().c_str(), W_OK) == 0;
}

Draft::Draft(const std::string& path) : target_(target_of(path).string()) {}

Draft::~Draft() {
  unlink(name().c_str());
}

void Draft::publish() const {
  std::error_code absent;
  if (const fs::file_status old = fs::status(target_, absent); !absent) {
    fs::permissions(name(), old.permissions(), absent);
  }
  fs::rename(name(), target_);
}

}  // namespace svpf::detail
