#include "host/io/input/lines.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <utility>

#include "host/text/message.hpp"
#include "host/text/text.hpp"
#include "svpf/errors.hpp"

namespace svpf::detail {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kTooLarge = "the input is larger than the limit of 32 GiB";

iconv_t open_converter(const std::string& encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    throw InputError(message("<encoding> '{}' is unknown; `iconv -l` lists the names", encoding));
  }
  return converter;
}

/// Appends what it can of `raw` to `text`, and returns the bytes left over.
std::size_t convert(iconv_t converter, std::string_view raw, std::string& text) {
  std::string input(raw);
  const std::size_t had = text.size();
  text.resize(had + 4 * raw.size());
  char* from = input.data();
  char* to = text.data() + had;
  std::size_t left = input.size();
  std::size_t room = 4 * raw.size();
  iconv(converter, &from, &left, &to, &room);
  text.resize(text.size() - room);
  return left;
}

/// `text` in UTF-8, with '?' for each byte that `encoding` does not have.
std::string recode(std::string_view text, const char* encoding) {
  iconv_t converter = open_converter(encoding);
  std::string result;
  for (std::size_t at = 0; at < text.size(); ++at) {
    result += convert(converter, text.substr(at, 1), result) > 0 ? "?" : "";
  }
  iconv_close(converter);
  return result;
}

bool is_utf8(std::string_view text) {
  for (std::size_t at = 0; at < text.size();) {
    const auto lead = static_cast<unsigned char>(text[at++]);
    if (lead < 0x80) {
      continue;
    }
    const int more = lead < 0xE0 ? 1 : (lead < 0xF0 ? 2 : 3);
    std::uint32_t code = lead & (0x3FU >> more);
    for (int k = 0; k < more; ++k, ++at) {
      if (at == text.size() || (text[at] & 0xC0) != 0x80) {
        return false;
      }
      code = code << 6 | (text[at] & 0x3FU);
    }
    const bool shortest = code >= std::array{0x80U, 0x800U, 0x10000U}[more - 1];
    if (lead < 0xC2 || lead > 0xF4 || !shortest || code > 0x10FFFF || code >> 11 == 0x1B) {
      return false;
    }
  }
  return true;
}

void refuse_binary(std::string_view start) {
  for (const auto& [magic, advice] :
       {std::pair{"PK\x03\x04"sv,
                  "an Excel workbook or a zip archive; save or unpack it as CSV. In Python, "
                  "svpf.read reads a workbook"},
        std::pair{"\xD0\xCF\x11\xE0"sv,
                  "an Excel workbook; save it as CSV, or read it in Python with svpf.read"},
        std::pair{"\x1F\x8B"sv, "compressed twice; unpack it with gunzip"},
        std::pair{"BZh91"sv, "compressed; unpack it with bunzip2"},
        std::pair{"\3757zXZ"sv, "compressed; unpack it with unxz"},
        std::pair{"\x28\xB5\x2F\xFD"sv, "compressed; unpack it with unzstd"},
        std::pair{"PAR1"sv,
                  "a Parquet file; export it as CSV, or read it in Python with svpf.read"}}) {
    if (start.starts_with(magic)) {
      throw InputError(fmt::format("the file is {}", advice));
    }
  }
}

}  // namespace

Lines::Lines(const std::string& path, std::string encoding, std::function<bool()> stop,
             std::function<void()> poll)
    : file_(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC)),
      encoding_(std::move(encoding)),
      stop_(std::move(stop)),
      poll_(std::move(poll)) {
  struct stat status {};
  if (file_ < 0 || fstat(file_, &status) != 0) {
    throw InputError(fmt::format("cannot open '{}': {}", path, std::strerror(errno)));
  }
  pipe_ = !S_ISREG(status.st_mode);
  if (static_cast<std::uint64_t>(status.st_size) > kMaxFileBytes) {
    close(file_);
    throw InputError(std::string(kTooLarge));
  }
}

Lines::~Lines() {
  close(file_);
  if (converter_) {
    iconv_close(*converter_);
  }
}

std::size_t Lines::line_end() {
  if (after_return_ && position_ < text_.size()) {
    position_ += text_[position_] == '\n' ? 1 : 0;
    after_return_ = false;
  }
  const auto start = text_.begin() + static_cast<std::ptrdiff_t>(position_);
  const auto end = std::find_if(start, text_.end(), [](char c) { return c == '\n' || c == '\r'; });
  if (static_cast<std::size_t>(end - start) > kMaxLineBytes) {
    throw InputError(fmt::format(
        "line {} is longer than the limit of 1 MiB; the file must have one row for each time",
        number_ + 1));
  }
  return end - text_.begin();
}

bool Lines::ready(int milliseconds) {
  while (!ended_ && line_end() == text_.size()) {
    if (!read_more(milliseconds)) {
      return false;
    }
  }
  return true;
}

std::optional<std::string_view> Lines::next() {
  while (!ready(100)) {
    if (stop_ && stop_()) {
      return std::nullopt;
    }
  }
  const std::size_t end = line_end();
  if (position_ == text_.size()) {
    return std::nullopt;
  }
  std::string_view line = std::string_view(text_).substr(position_, end - position_);
  after_return_ = end < text_.size() && text_[end] == '\r';
  position_ = std::min(end + 1, text_.size());
  if (++number_ > kMaxLines) {
    throw InputError(fmt::format("the input has more than the limit of {} lines", kMaxLines));
  }
  if (line.find('\0') != std::string_view::npos) {
    throw InputError(message(
        "line {} has a NUL byte, so it is not text; export a CSV, or give <encoding>", number_));
  }
  line.remove_prefix(line.starts_with("\xEF\xBB\xBF") ? 3 : 0);
  if (is_utf8(line)) {
    return line;
  }
  repaired_ = recode(line, "WINDOWS-1252");
  return repaired_;
}

bool Lines::read_more(int milliseconds) {
  if (poll_) {
    poll_();
  }
  pollfd request{file_, POLLIN, 0};
  if (pipe_ && poll(&request, 1, milliseconds) <= 0) {
    return false;
  }
  std::array<char, 1 << 16> buffer;
  const ssize_t got = read(file_, buffer.data(), buffer.size());
  if (got < 0 && (errno == EINTR || errno == EAGAIN)) {
    return false;
  }
  if (got < 0) {
    throw InputError(fmt::format("cannot read the input: {}", std::strerror(errno)));
  }
  ended_ = got == 0;
  receive({buffer.data(), static_cast<std::size_t>(got)});
  text_.erase(0, std::exchange(position_, 0));
  if (!detected_ && (raw_.size() >= 2 || ended_)) {
    detect_encoding();
  }
  if (detected_) {
    decode();
  }
  return true;
}

void Lines::receive(std::string_view bytes) {
  const std::size_t had = raw_.size();
  if (gunzip_) {
    gunzip_->unpack(bytes, raw_);
  } else {
    raw_ += bytes;
  }
  bytes_ += raw_.size() - had;
  if (!detected_ && !gunzip_ && raw_.starts_with(kGzipMagic)) {
    const std::string packed = std::exchange(raw_, {});
    gunzip_.emplace().unpack(packed, raw_);
    bytes_ = raw_.size();
  }
  if (bytes_ > kMaxFileBytes) {
    throw InputError(std::string(kTooLarge));
  }
}

void Lines::detect_encoding() {
  detected_ = true;
  refuse_binary(raw_);
  if (encoding_.empty() && raw_.size() >= 2) {
    if (raw_.starts_with("\xFF\xFE\0\0"sv)) {
      encoding_ = "UTF-32LE";
    } else if (raw_.starts_with("\xFF\xFE") || (raw_[0] != 0 && raw_[1] == 0)) {
      encoding_ = "UTF-16LE";
    } else if (raw_.starts_with("\xFE\xFF") || (raw_[0] == 0 && raw_[1] != 0)) {
      encoding_ = "UTF-16BE";
    }
  }
  if (!encoding_.empty()) {
    converter_ = open_converter(encoding_);
  }
}

void Lines::decode() {
  if (!converter_) {
    text_ += std::exchange(raw_, {});
    return;
  }
  const std::size_t left = convert(*converter_, raw_, text_);
  if (left > (ended_ ? 0 : 3)) {  // A read may end inside a character.
    throw InputError(message("byte {} is not valid {}; give the right <encoding>",
                             bytes_ - left + 1, encoding_));
  }
  raw_.erase(0, raw_.size() - left);
}

}  // namespace svpf::detail
