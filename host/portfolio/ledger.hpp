// What was held at each close.
#pragma once

#include <map>

#include "host/portfolio/margins.hpp"

namespace svpf::detail {

class Ledger {
 public:
  struct Entry {
    std::int32_t day;
    std::map<std::string, double> amounts;  ///< by the names of the series that have a risk
  };

  /// Throws InputError for a holding whose series is absent, and for dates that meet no price.
  Ledger(const Margins& margins, const HoldingsRead& read);

  std::vector<Holding> today;  ///< in money
  /// The books by date, of which the last is today's; none if there is no other.
  std::vector<Entry> entries;
  bool counts;        ///< their amounts are numbers of shares
  HoldingsRead kept;  ///< what was read, less the dates that the prices have not reached
  std::vector<Message> warnings;

 private:
  void drop_later_dates(const Margins& margins);
  void enter(const Margins& margins);
};

/// For a program's own holdings. Throws InputError unless their dates rise.
HoldingsRead holdings_at_dates(std::span<const DatedHoldings> books);

}  // namespace svpf::detail
