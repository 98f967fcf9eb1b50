// A short file that a user has typed or exported, as lines of cells.
#pragma once

#include <functional>
#include <span>

#include "host/io/input/table_layout.hpp"

namespace svpf::detail {

using Cells = std::vector<std::string_view>;

struct TypedList {
  std::vector<TextLine> lines;  ///< without comments and blank ones
  char separator = ' ';
  bool headed = false;  ///< the first line has passed `is_header`

  /// Drops the titles above the first line of several cells that `is_header`. Throws InputError if
  /// the file is empty.
  TypedList(const std::string& path, const std::function<bool(const Cells&)>& is_header);

  [[nodiscard]] Cells cells(const TextLine& line) const;
};

}  // namespace svpf::detail
