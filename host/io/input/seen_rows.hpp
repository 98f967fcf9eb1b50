#pragma once

#include "host/io/input/row_reader.hpp"

namespace svpf::detail {

/// Where a later file took over, with its past prices rescaled.
struct Join {
  std::uint64_t row = 0;
  double price = 0;  ///< the last before that row, as the later file has it
};

/// Turns rows into returns, and remembers them so that a resumed run can tell old from new.
struct SeenRows {
  InputOptions options;
  Format format;
  double mean = 0;  ///< what `demean` takes off: that of the first file
  std::vector<Row> rows;
  std::vector<Join> joins;
  /// In a store, the length and the CRC-32 of the file of rows that goes with the checkpoint.
  std::uint64_t stored_bytes = 0;
  std::uint32_t stored_checksum = 0;

  /// Returns that a program gave. Throws InputError if their dates do not rise.
  static SeenRows of(std::span<const Observation> returns);

  /// Takes the format and the mean of a first file. If that is `whole`, it must have a return for
  /// each date in `skip`.
  void open(const Format& found, std::span<const Row> first_rows, bool whole = true);

  /// Throws, naming the row, for a price that is not positive, a total loss or a missing input.
  void check(std::span<const Row> fresh) const;
  void check_inputs(std::span<const Row> fresh) const;

  /// Appends rows and returns their observations. Prices give one fewer, and none where missing.
  std::vector<Dated> append(std::span<const Row> fresh);

  /// Forgets the rows of the last `count` observations, which the filter did not take.
  void take_back(std::size_t count);

  /// Forgets the missing prices at the end, which no return has used.
  void reopen();
  /// Takes `price` as the last price, for the next return.
  void join(double price);

  /// What the return of a row starts from; NaN if no price came before.
  [[nodiscard]] double price_before(std::size_t row) const;
  /// NaN if the rows are returns.
  [[nodiscard]] double last_price() const {
    return format.kind == SeriesKind::prices ? price_before(rows.size()) : kMissing;
  }
  /// Calls `visit` with each row from `first` on that has a return, and that return.
  void walk(std::size_t first, const std::function<void(std::size_t, double)>& visit) const;
  /// The returns of the rows from `first` on.
  [[nodiscard]] std::vector<Dated> returns(std::size_t first = 0) const;
  [[nodiscard]] std::vector<Observation> observations() const;

  /// Whether the returns are 100 log returns, as opposed to values in units of their own.
  [[nodiscard]] bool in_log_percent() const {
    return format.kind == SeriesKind::prices || options.simple_returns;
  }
  [[nodiscard]] double fraction(double value) const { return format.percent ? value / 100 : value; }

  /// The rows at the end that have no value.
  [[nodiscard]] std::size_t missing_at_end() const;
};

}  // namespace svpf::detail
