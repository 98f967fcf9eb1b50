// Checkpoints as bytes. docs/online.md has the format.
#pragma once

#include "host/io/input/ledger.hpp"
#include "svpf/checkpoint.hpp"

namespace svpf::detail {

inline constexpr std::string_view kMagic = "SVPFCKPT";

/// A filter, and the bytes that were saved with it.
struct Restored {
  Filter filter;
  std::string attachment;
};

std::string encode_checkpoint(const Filter& filter, std::string_view attachment);
Restored decode_checkpoint(std::string_view bytes, Hardware hardware, Model model);

/// The command line's attachment. Decoding gives nothing for an attachment of another kind.
/// Reads only that of a checkpoint, and builds no filter.
std::string attachment_of(std::string_view bytes);

std::string encode_ledger(const Ledger& ledger);
std::optional<Ledger> decode_ledger(std::string_view attachment);

}  // namespace svpf::detail
