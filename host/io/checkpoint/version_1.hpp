// Reads format version 1, whose fields have a fixed order and no names.
#pragma once

#include "host/io/checkpoint/stored.hpp"
#include "host/io/input/ledger.hpp"

namespace svpf::detail {

/// Leaves the cloud in `bytes`.
Stored read_version_1(std::string_view& bytes);
Ledger read_version_1_ledger(std::string_view bytes);

}  // namespace svpf::detail
