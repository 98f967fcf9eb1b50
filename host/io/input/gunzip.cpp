#include "host/io/input/gunzip.hpp"

#include <zlib.h>

#include <array>

#include "svpf/errors.hpp"

namespace svpf::detail {

Gunzip::Gunzip() : stream_(std::make_unique<z_stream>()) {
  if (inflateInit2(stream_.get(), 16 + MAX_WBITS) != Z_OK) {
    throw std::bad_alloc();
  }
}

Gunzip::~Gunzip() {
  inflateEnd(stream_.get());
}

void Gunzip::unpack(std::string_view packed, std::string& text) {
  if (packed.empty() && !whole_) {
    throw InputError("the compressed file is cut short; fetch it again");
  }
  stream_->next_in = reinterpret_cast<Bytef*>(const_cast<char*>(packed.data()));
  stream_->avail_in = static_cast<uInt>(packed.size());
  std::array<char, 1 << 16> buffer;
  for (bool more = !packed.empty(); more;) {
    // Tapes and some servers pad a file with zeros.
    for (; whole_ && stream_->avail_in > 0 && *stream_->next_in == 0; --stream_->avail_in) {
      ++stream_->next_in;
    }
    if (whole_ && stream_->avail_in == 0) {
      return;
    }
    stream_->next_out = reinterpret_cast<Bytef*>(buffer.data());
    stream_->avail_out = buffer.size();
    const int status = inflate(stream_.get(), Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END && status != Z_BUF_ERROR) {
      throw InputError("the compressed file is damaged; fetch it again");
    }
    text.append(buffer.data(), buffer.size() - stream_->avail_out);
    whole_ = status == Z_STREAM_END;
    more = stream_->avail_in > 0 || (stream_->avail_out == 0 && !whole_);
    if (whole_) {
      inflateReset(stream_.get());
    }
  }
}

}  // namespace svpf::detail
