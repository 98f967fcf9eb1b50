// A filter on the book's own return. It sees what the copula cannot, such as that series fall
// together more than they rise together.
#pragma once

#include "host/portfolio/history.hpp"

namespace svpf::detail {

/// Its risk, in money.
struct OwnRisk {
  std::vector<std::vector<TailRisk>> rows;  ///< empty in its warm-up
  std::vector<TailRisk> next;
  std::vector<TailRisk> horizon;
};

OwnRisk filter_own_return(const Margins& margins, const Positions& positions,
                          const History& history, int horizon);

}  // namespace svpf::detail
