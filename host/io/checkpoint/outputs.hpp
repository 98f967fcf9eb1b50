// Which files a run may write.
#pragma once

#include <string>
#include <vector>

namespace svpf::detail {

/// The length of the hashes that name a store's files.
inline constexpr std::size_t kHashFigures = 12;

/// Throws InputError if `path` is a file of any store, or one that a run on `store` would make.
void require_outside_stores(const std::string& path, const std::string& store = "");

/// Throws InputError if writing the `outputs` would destroy one of the `inputs`, one another or a
/// part of a store. Empty names, "-" and devices are no files, and inputs may repeat.
void require_apart(const std::vector<std::string>& inputs, const std::vector<std::string>& outputs,
                   const std::string& store = "");

/// The same for outputs that are no checkpoints, and so may not replace one. An input of "-" is
/// standard input.
void require_outputs(std::vector<std::string> inputs, const std::vector<std::string>& outputs,
                     const std::string& store = "");

}  // namespace svpf::detail
