#pragma once

#include "svpf/series.hpp"
#include "svpf/tail.hpp"

namespace svpf::detail {

/// All that the command's flags, or Python's keywords, can set.
struct Settings {
  InputOptions input;
  std::string model = "sv";
  Options options;
  Hardware hardware;
  TailOptions tail;  ///< less its particles and seed, which are in `options`

  [[nodiscard]] TailOptions tail_options() const {
    return {tail.horizon, tail.loss, tail.method, options.particles, options.seed};
  }
};

}  // namespace svpf::detail
