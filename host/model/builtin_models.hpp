#pragma once

#include <string>
#include <vector>

namespace svpf::detail {

/// The names that `builtin_model` takes, in the order of the list in CMakeLists.txt.
std::vector<std::string> builtin_names();

}  // namespace svpf::detail
