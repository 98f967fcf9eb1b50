#pragma once

#include "host/io/input/row_reader.hpp"

namespace svpf::detail {

/// Turns rows into returns, and remembers them so that a resumed run can tell old from new.
struct Ledger {
  InputOptions options;
  Format format;
  double mean = 0;  ///< what `demean` takes off: that of the first file
  std::vector<Row> rows;

  /// Takes the format and the mean of a first file.
  void open(const Format& found, std::span<const Row> first_rows);

  /// For a filter that a program has taken to `time`: counts the rows up to that date as old.
  /// Returns false, with every row new, unless both sides have dates.
  bool adopt(std::span<const Row> first_rows, const std::string& time);

  /// Throws, naming the row, for a price that is not positive.
  void check(std::span<const Row> fresh) const;

  /// Appends rows and returns their observations. Prices give one fewer, and none where missing.
  std::vector<Observation> append(std::span<const Row> fresh);

  /// Forgets the rows of the last `count` observations, which the filter did not take.
  void take_back(std::size_t count);

  /// How many of a file's first rows are already here. Throws if they differ from what is here.
  /// `known` is the row after the last that an earlier call matched, and is moved on.
  std::size_t overlap(std::span<const Row> file, std::optional<std::size_t>& known) const;
};

}  // namespace svpf::detail
