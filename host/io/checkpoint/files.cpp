#include "host/io/checkpoint/files.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>

#include "host/io/checkpoint/atomic_file.hpp"
#include "host/io/checkpoint/file_lock.hpp"
#include "host/io/checkpoint/outputs.hpp"

namespace svpf {
namespace detail {
namespace {

namespace fs = std::filesystem;

std::string first_bytes(const std::string& path, std::size_t most) {
  std::error_code error;
  const std::size_t size = fs::file_size(path, error);
  std::string bytes(error ? 0 : std::min(size, most), '\0');
  std::ifstream file(path, std::ios::binary);
  if (error || !file.read(bytes.data(), static_cast<std::streamsize>(bytes.size()))) {
    throw InputError(fmt::format("cannot read the checkpoint '{}': {}", path,
                                 error ? error.message() : std::strerror(errno)));
  }
  return bytes;
}

}  // namespace

void require_checkpoint_target(const std::string& path) {
  require_replaceable(path);
  if (fs::exists(path) && !kMagic.starts_with(first_bytes(path, kMagic.size()))) {
    throw InputError(fmt::format(
        "'{}' exists and is not a checkpoint; remove it, or choose another name", path));
  }
}

bool is_checkpoint(const std::string& path) {
  std::error_code ignored;
  std::string start(kMagic.size(), '\0');
  return fs::is_regular_file(path, ignored) &&
         std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start)) &&
         start == kMagic;
}

void write_checkpoint(const std::string& path, std::string_view bytes) {
  require_outside_stores(path);
  require_checkpoint_target(path);
  const FileLock lock(path);
  replace_file(path, bytes);
}

std::string read_attachment(const std::string& path) {
  return attachment_of(first_bytes(path, SIZE_MAX));
}

Restored read_checkpoint(const std::string& path, Hardware hardware, Model model) {
  // A large file of another kind is refused by its first bytes, without being read.
  const std::string start = first_bytes(path, kMagic.size());
  return decode_checkpoint(start == kMagic ? first_bytes(path, SIZE_MAX) : start, hardware,
                           std::move(model));
}

}  // namespace detail

void save_checkpoint(const Filter& filter, const std::string& path) {
  detail::write_checkpoint(path, detail::encode_checkpoint(filter, {}));
}

Filter load_checkpoint(const std::string& path, Hardware hardware, Model model) {
  return detail::read_checkpoint(path, hardware, std::move(model)).filter;
}

}  // namespace svpf
