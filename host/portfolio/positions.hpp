#pragma once

#include "host/portfolio/margins.hpp"

namespace svpf::detail {

/// A holding that has risk.
struct Position {
  const Margin* margin;
  double value;
};
using Positions = std::vector<Position>;

}  // namespace svpf::detail
