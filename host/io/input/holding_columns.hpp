// What the columns of a table of holdings mean.
#pragma once

#include "host/io/input/holdings.hpp"

namespace svpf::detail {

/// Whether these cells name a series and a size.
bool heads_holdings(const Cells& names);

/// Whether a column's name says in which currency it is.
bool names_own_currency(std::string_view name);

/// -1 for a short position, 1 for a long one, and 0 if the cell says neither.
int side_of(std::string_view cell);

/// A name, or a line of a table, that stands for cash.
bool means_cash(std::string_view text);

struct HoldingColumns {
  std::size_t series = 0;
  std::size_t size = 0;
  bool counts = false;  ///< the size is a number of shares, and no money
  std::optional<std::size_t> quantity{};
  std::optional<std::size_t> side{};
  std::optional<std::size_t> currency{};
  std::optional<std::size_t> date{};
  std::optional<std::size_t> multiplier{};
  std::optional<std::size_t> strike{};

  /// Throws InputError unless one column is clearly that of the size.
  static HoldingColumns of(const HoldingsTable& table, const HoldingsOptions& options);
};

}  // namespace svpf::detail
