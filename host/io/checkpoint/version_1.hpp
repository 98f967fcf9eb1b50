// Reads format version 1, whose fields have a fixed order and no names.
#pragma once

#include "host/io/checkpoint/document.hpp"

namespace svpf::detail {

/// Leaves the cloud in `bytes`.
Stored read_version_1(std::string_view& bytes);
SeenRows read_version_1_seen_rows(std::string_view bytes);

}  // namespace svpf::detail
