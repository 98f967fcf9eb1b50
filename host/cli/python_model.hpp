// Models that are written in Python, for the command.
#pragma once

#include <string>

namespace svpf::detail {

/// For FILE.py:NAME, has the Python package compile that model, and gives the path of the result.
/// Any other text comes back as it is. It must be the user's own, since the file is run.
std::string compiled_if_python(const std::string& text);

/// The file that such a text names, or nothing for a built-in model.
std::string file_of_model(const std::string& text);

}  // namespace svpf::detail
