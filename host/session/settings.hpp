#pragma once

#include "host/io/input/events_file.hpp"
#include "svpf/series.hpp"
#include "svpf/tail.hpp"

namespace svpf::detail {

/// All that the command's flags, or Python's keywords, can set.
struct Settings {
  InputOptions input;
  std::string model = "sv";
  Options options;
  Hardware hardware;
  TailOptions tail;     ///< less its particles and seed, which are in `options`
  Model own_model{};    ///< in place of the built-in one of that name
  NewsCalendar news{};  ///< unless it is empty, a series' events are chosen from it
  /// For one series of many: the run's seed, from which its own comes.
  std::optional<std::uint64_t> run_seed{};
  std::vector<std::string> files{};  ///< that were read for these settings

  [[nodiscard]] Model the_model() const { return own_model ? own_model : builtin_model(model); }
  /// Those `files`, and `others`.
  [[nodiscard]] std::vector<std::string> files_and(std::vector<std::string> others) const {
    others.insert(others.end(), files.begin(), files.end());
    return others;
  }
  /// Takes the name or the path that the user gave.
  void choose_model(const std::string& text);
  /// Takes the events of a series with these names from `news`.
  void choose_events(const std::vector<std::string>& names, bool alone);
  /// The same for the one series of a run, which the options of the input or the `file` may name.
  Settings& choose_events(const std::string& file);
  /// If the model names its inputs, those are the columns to read, in its order. Columns of other
  /// names stand for them in turn. Throws InputError for a mix of the two that is out of order.
  void match_inputs(const Binding& chosen);
  /// Throws InputError if a measure is named that the model would not use.
  void check_measure() const;
  [[nodiscard]] TailOptions tail_options() const {
    return {tail.horizon, tail.loss, tail.method, options.particles, options.seed};
  }
};

}  // namespace svpf::detail
