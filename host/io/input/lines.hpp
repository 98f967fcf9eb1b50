#pragma once

#include <iconv.h>

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "host/io/input/gunzip.hpp"

namespace svpf::detail {

inline constexpr std::size_t kMaxLineBytes = std::size_t{1} << 20;
inline constexpr std::uint64_t kMaxFileBytes = std::uint64_t{32} << 30;
inline constexpr std::uint32_t kMaxLines = 100'000'000;

/// The lines of a file or a pipe, as UTF-8, whatever their compression, encoding and line ends.
class Lines {
 public:
  /// `path` may be "-". Without an `encoding`, UTF-8 and UTF-16 are detected, and a line that is
  /// neither is read as Windows-1252. `stop` is asked while waiting, and ends the input.
  /// `poll` is called before each read, and may throw.
  Lines(const std::string& path, std::string encoding, std::function<bool()> stop,
        std::function<void()> poll);
  Lines(const Lines&) = delete;
  Lines& operator=(const Lines&) = delete;
  ~Lines();

  /// Waits for the next line. The view lasts until the next call.
  std::optional<std::string_view> next();

  /// Whether `next` would return within about this many milliseconds.
  bool ready(int milliseconds);

  [[nodiscard]] bool is_pipe() const { return pipe_; }
  /// Whether any line so far was read as Windows-1252 for want of an `encoding`.
  [[nodiscard]] bool guessed() const { return !repaired_.empty(); }
  /// Of the line that `next` last returned, from 1.
  [[nodiscard]] std::uint32_t number() const { return number_; }

 private:
  [[nodiscard]] std::size_t line_end();
  /// Returns false if nothing came in time.
  bool read_more(int milliseconds);
  void receive(std::string_view bytes);
  void detect_encoding();
  void decode();

  int file_;
  bool pipe_ = false;
  bool ended_ = false;
  bool detected_ = false;
  bool after_return_ = false;  ///< a line feed that comes next belongs to the last line
  std::string encoding_;
  std::function<bool()> stop_;
  std::function<void()> poll_;
  std::optional<iconv_t> converter_;
  std::optional<Gunzip> gunzip_;
  std::string raw_;
  std::string text_;
  std::string repaired_;
  std::size_t position_ = 0;
  std::uint64_t bytes_ = 0;
  std::uint32_t number_ = 0;
};

}  // namespace svpf::detail
