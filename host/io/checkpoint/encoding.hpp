// Checkpoints as bytes. docs/online.md has the format.
#pragma once

#include "host/io/input/seen_rows.hpp"
#include "svpf/checkpoint.hpp"

namespace svpf::detail {

inline constexpr std::string_view kMagic = "SVPFCKPT";

/// A filter, and the bytes that were saved with it.
struct Restored {
  Filter filter;
  std::string attachment;
};

std::uint32_t checksum(std::string_view bytes, std::uint32_t earlier = 0);

/// With `options`, the filter is stored to go on with those.
std::string encode_checkpoint(const Filter& filter, std::string_view attachment,
                              const Options* options = nullptr);
Restored decode_checkpoint(std::string_view bytes, Hardware hardware, Model model);

/// Reads only a checkpoint's attachment, and builds no filter.
std::string attachment_of(std::string_view bytes);

/// A session's attachment. Decoding gives nothing for an attachment of another kind.
std::string encode_seen_rows(const SeenRows& seen);
std::optional<SeenRows> decode_seen_rows(std::string_view attachment);

}  // namespace svpf::detail
