#include "host/io/rows/text_file.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "svpf/errors.hpp"

namespace svpf::detail {

TextFile::TextFile(const std::string& path, bool append)
    : path_(path == "-" ? "standard output" : "'" + path + "'"), file_(stdout, std::fflush) {
  if (path != "-") {
    file_ = {std::fopen(path.c_str(), append ? "ae" : "we"), std::fclose};
  }
  if (!file_) {
    throw InputError(fmt::format("cannot write {}: {}", path_, std::strerror(errno)));
  }
}

void TextFile::write(std::string_view text, bool flushes) {
  if (std::fwrite(text.data(), 1, text.size(), file_.get()) != text.size() ||
      (flushes && std::fflush(file_.get()) != 0)) {
    throw std::runtime_error(fmt::format("cannot write {}: {}", path_, std::strerror(errno)));
  }
}

void TextFile::sync() {
  write("");
  if (fdatasync(fileno(file_.get())) != 0 && errno != EINVAL && errno != EROFS) {
    throw std::runtime_error(fmt::format("cannot write {}: {}", path_, std::strerror(errno)));
  }
}

}  // namespace svpf::detail
