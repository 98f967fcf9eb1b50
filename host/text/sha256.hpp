#pragma once

#include <string>
#include <string_view>

namespace svpf::detail {

/// FIPS 180-4's digest, in hexadecimal. It names files and seeds, and guards no secret.
std::string sha256(std::string_view text);

}  // namespace svpf::detail
