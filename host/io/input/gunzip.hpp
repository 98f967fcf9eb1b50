#pragma once

#include <memory>
#include <string>
#include <string_view>

struct z_stream_s;

namespace svpf::detail {

inline constexpr std::string_view kGzipMagic = "\x1F\x8B";

/// Unpacks a gzip file, or several in a row, as its bytes arrive.
class Gunzip {
 public:
  Gunzip();
  Gunzip(const Gunzip&) = delete;
  Gunzip& operator=(const Gunzip&) = delete;
  ~Gunzip();

  /// Appends what `packed` holds. No bytes mean that the file has ended. Throws InputError if it is
  /// damaged or cut short.
  void unpack(std::string_view packed, std::string& text);

 private:
  std::unique_ptr<z_stream_s> stream_;
  bool whole_ = false;  ///< the bytes so far end where a file does
};

}  // namespace svpf::detail
