#pragma once

#include <string>
#include <vector>

namespace svpf::detail {

/// The names that `builtin_model` takes, in the order of the list in CMakeLists.txt.
std::vector<std::string> builtin_names();
/// Those of them that are of volatility.
std::vector<std::string> volatility_names(bool measured);

}  // namespace svpf::detail
