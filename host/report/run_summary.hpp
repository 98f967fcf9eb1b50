#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <utility>
#include <vector>

#include "host/io/rows/frame.hpp"
#include "host/report/phrases.hpp"
#include "host/report/source.hpp"

namespace svpf::detail {

class SeriesRun;

/// A result's fields, which the command prints and Python takes as they are.
using Json = nlohmann::ordered_json;
std::string json_text(const Json& json);

/// All that `svpf filter` has to say at its end.
struct RunSummary {
  Source source;
  std::string model;
  std::vector<std::string> parameter_names;
  std::vector<std::string> state_names;
  Options options;
  Summary summary;
  int horizon = 1;
  std::optional<Forecast> horizon_forecast;
  std::uint64_t steps = 0;  ///< in this run
  double seconds = 0;
  std::vector<CredibleInterval> intervals;  ///< of the states, then of the parameters
  Frame term;
  double host_seconds = 0;  ///< the part of `seconds` in which the back end had nothing to do
  std::size_t earlier_warnings = 0;  ///< that an earlier run gave, and that are not repeated
  bool factors = true;               ///< see `Report`

  /// All but the speed.
  /// Any `future_inputs` are those of each period of the horizon in turn.
  static RunSummary of(const Filter& filter, int horizon, Source source,
                       const std::function<void()>& poll = {},
                       std::span<const double> future_inputs = {});

  /// With the doubts about its data, and its speed.
  static RunSummary of(SeriesRun& series, int horizon, const std::function<void()>& poll = {});

  /// Labelled lines for people, without the warnings.
  [[nodiscard]] std::vector<std::pair<std::string, std::string>> lines() const;
  [[nodiscard]] std::string text() const;
  [[nodiscard]] Json json() const;
};

Json backtest_json(const Backtest& test);

}  // namespace svpf::detail
