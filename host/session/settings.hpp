#pragma once

#include "host/io/input/lists.hpp"
#include "svpf/series.hpp"
#include "svpf/tail.hpp"

namespace svpf::detail {

/// All that the command's flags, or Python's keywords, can set.
struct Settings {
  InputOptions input;
  std::string model = "sv";
  Options options;
  Hardware hardware;
  TailOptions tail;            ///< less its particles and seed, which are in `options`
  Model own_model{};           ///< in place of the built-in one of that name
  NamedEvents named_events{};  ///< for many series, in place of those in `options`

  [[nodiscard]] Model the_model() const { return own_model ? own_model : builtin_model(model); }
  /// For a run on one series, which the `file` or the options of the input may name: takes its
  /// events from `named_events`.
  Settings& choose_events(const std::string& file);
  /// Throws InputError if a measure is named that the model would not use.
  void check_measure() const;
  [[nodiscard]] TailOptions tail_options() const {
    return {tail.horizon, tail.loss, tail.method, options.particles, options.seed};
  }
};

}  // namespace svpf::detail
