// Holdings, as users type them and brokers export them. docs/portfolio.md has the rules.
#pragma once

#include "host/io/input/typed_list.hpp"
#include "svpf/portfolio.hpp"

namespace svpf::detail {

struct HoldingsOptions {
  std::optional<Decimal> decimal{};
  std::string value_column{};         ///< a name, or a number from 1
  std::vector<std::string> series{};  ///< those of the market, if they are known
};

struct HoldingsTable {
  struct Line {
    std::vector<std::string> cells;
    std::string where;  ///< like "line 3"

    [[nodiscard]] std::string_view at(std::size_t k) const {
      return k < cells.size() ? std::string_view(cells[k]) : "";
    }
  };

  std::string source;  ///< what messages call it
  std::vector<std::string> names;
  std::vector<Line> lines{};
};

struct HoldingsRead {
  std::vector<Holding> holdings;  ///< at the last date
  bool counts = false;            ///< each value is a number of shares
  std::string column{};           ///< of the values; empty without a header
  std::vector<Message> warnings{};
  std::vector<DatedHoldings> dated{};  ///< at each date, if there are several

  /// Of all that was ever held, once each.
  [[nodiscard]] std::vector<std::string> names() const;
};

/// These throw InputError for whatever could be misread.
HoldingsRead holdings_in(const HoldingsTable& table, const HoldingsOptions& options);
HoldingsRead holdings_in(const std::string& path, const HoldingsOptions& options);

}  // namespace svpf::detail
