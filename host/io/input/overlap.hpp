// Tells the rows that a checkpoint has seen from the new ones.
#pragma once

#include "host/io/input/seen_rows.hpp"

namespace svpf::detail {

/// How finely a file writes its numbers.
class Precision {
 public:
  explicit Precision(std::span<const Row> rows);

  /// How far a value may be from the truth.
  [[nodiscard]] double of_value(double value) const;
  /// The same for the return between two prices.
  [[nodiscard]] double of_return(double before, double price) const;

 private:
  double last_digit_ = 1;
};

/// Follows a file along the seen rows. Past returns must agree, and past prices need not.
class Overlap {
 public:
  /// If it `ends`, the first rows that it is given are all of the file.
  explicit Overlap(bool ends = false) : ends_(ends) {}

  /// How many of the file's next rows were seen. Throws InputError if history has changed.
  std::size_t count(const SeenRows& seen, std::span<const Row> file);

  /// The file's price at the last row seen, if the last `count` reached it; else NaN.
  [[nodiscard]] double last_price() const { return last_price_; }
  /// Whether the file has held every row seen.
  [[nodiscard]] bool whole() const { return whole_; }
  /// Whether it began with the first of them.
  [[nodiscard]] bool from_start() const { return from_start_; }
  /// The first row seen that lies beyond the file's end, if there is one.
  [[nodiscard]] std::optional<std::size_t> stops_at() const {
    return ends_ && begun_ && at_ != SIZE_MAX ? std::optional(at_) : std::nullopt;
  }

 private:
  void begin(const SeenRows& seen, std::span<const Row> file);
  void compare(const SeenRows& seen, const Row& row);

  bool ends_;
  bool begun_ = false;
  bool from_start_ = false;
  bool whole_ = false;
  std::size_t at_ = 0;  ///< the seen's next row
  Precision old_{{}};
  Precision new_{{}};
  double price_ = kMissing;  ///< the file's latest
  double last_price_ = kMissing;
};

}  // namespace svpf::detail
