#pragma once

#include <string>
#include <vector>

#include "svpf/filter.hpp"

namespace svpf::detail {

struct Check {
  std::string name;
  double error = 0;
  double tolerance = 0;

  /// A NaN error fails.
  [[nodiscard]] bool passed() const { return error <= tolerance; }
};

/// Runs every stage on `subject` and on the reference, from the same cloud and random words, with
/// learned and with fixed parameters. `y` is an observation that the model finds ordinary.
std::vector<Check> compare_stages(const Model& model, Hardware subject, std::uint32_t particles,
                                  std::uint64_t seed, double y = -1.25);

}  // namespace svpf::detail
