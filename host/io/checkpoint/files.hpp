// Checkpoints on disk.
#pragma once

#include <string>
#include <string_view>

#include "host/io/checkpoint/encoding.hpp"

namespace svpf::detail {

/// Throws InputError if `path` cannot be written, or holds something that is not a checkpoint.
void require_checkpoint_target(const std::string& path);

bool is_checkpoint(const std::string& path);

/// Throws InputError if a run has the file in use.
void write_checkpoint(const std::string& path, std::string_view bytes);
/// Only its attachment.
std::string read_attachment(const std::string& path);
Restored read_checkpoint(const std::string& path, Hardware hardware, Model model);

}  // namespace svpf::detail
