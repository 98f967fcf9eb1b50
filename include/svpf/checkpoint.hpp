#pragma once

#include <string>

#include "svpf/filter.hpp"

namespace svpf {

/// Saves the whole filter, options included. The file is replaced atomically, so a failure leaves
/// the previous one whole.
void save_checkpoint(const Filter& filter, const std::string& path);

/// Loads on any back end; on the one that saved it, the filter goes on to the same bytes.
/// A model of your own must be passed again. Throws InputError for a cut or altered file.
Filter load_checkpoint(const std::string& path, Hardware hardware = {}, Model model = {});

}  // namespace svpf
