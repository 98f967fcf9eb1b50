// Many series, side by side. docs/many.md has the rules.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "svpf/series.hpp"

namespace svpf {

struct NamedSeries {
  std::string name;
  std::vector<Observation> returns{};
  std::string error{};  ///< why it could not be read
  std::vector<std::string> warnings{};
};

/// Which series of the files to read.
struct BookOptions {
  std::vector<std::string> columns;  ///< their names; all if it is empty
  std::string by;                    ///< for a long table, the column that names the series
};

/// From wide or long tables, or from a file for each. A folder stands for the files in it.
std::vector<NamedSeries> read_many(const std::vector<std::string>& paths,
                                   const InputOptions& options = {}, const BookOptions& book = {});

struct ManyOptions {
  /// A folder in which each series is kept, so that a later call filters only what is new.
  std::string store;
  /// Is given each series that is not constant when it is done, with the estimates of this call.
  /// Several threads may be in it at once.
  std::function<void(const std::string& name, const Filter&, std::span<const Estimate>)> each;
  /// Is called often, on the caller's thread. It may throw to stop the work.
  std::function<void()> poll;
};

struct SeriesResult {
  std::string name;
  std::uint64_t seed = 0;          ///< with which a `Filter` gives the same
  std::optional<Summary> summary;  ///< none if it failed
  std::string error;
};

/// Filters the series on every core, or on every GPU, and gives their results in order. One that
/// fails does not stop the others. Throws InputError for options that make no sense, and for a
/// store that is in use.
std::vector<SeriesResult> filter_many(const Model& model, std::span<const NamedSeries> series,
                                      const Options& options = {}, const ManyOptions& many = {},
                                      Hardware hardware = {});

}  // namespace svpf
