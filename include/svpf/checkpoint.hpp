#pragma once

#include <string>
#include <string_view>

#include "svpf/filter.hpp"

namespace svpf {

/// Saves the whole filter, options included, with any bytes of the caller's. The file is replaced
/// atomically, so a failure leaves the previous one whole.
void save_checkpoint(const Filter& filter, const std::string& path,
                     std::string_view attachment = {});

struct Restored {
  Filter filter;
  std::string attachment;
};

/// Loads on any back end; on the one that saved it, the filter goes on to the same bytes.
/// A model of your own must be passed again. Throws InputError for a cut or altered file.
Restored load_checkpoint(const std::string& path, Hardware hardware = {}, Model model = {});

}  // namespace svpf
