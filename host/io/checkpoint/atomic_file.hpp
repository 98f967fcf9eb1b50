#pragma once

#include <string>
#include <string_view>

namespace svpf::detail {

/// Throws InputError unless `replace_file` could write here.
void require_replaceable(const std::string& path);

/// Writes beside `path`, syncs and renames, so that `path` is always whole.
void replace_file(const std::string& path, std::string_view bytes);

}  // namespace svpf::detail
