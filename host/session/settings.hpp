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
  TailOptions tail;   ///< less its particles and seed, which are in `options`
  Model own_model{};  ///< in place of the built-in one of that name

  [[nodiscard]] Model the_model() const { return own_model ? own_model : builtin_model(model); }
  [[nodiscard]] TailOptions tail_options() const {
    return {tail.horizon, tail.loss, tail.method, options.particles, options.seed};
  }
};

}  // namespace svpf::detail
