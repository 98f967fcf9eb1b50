// Today's holdings over the past: the copula's scores, and a cheap approximation to its risk.
#pragma once

#include "host/portfolio/copula.hpp"
#include "host/portfolio/positions.hpp"

namespace svpf::detail {

struct History {
  /// Each `next` is the approximation alone, and is empty until a series has ended its warm-up.
  std::vector<BookRow> rows;
  std::vector<std::int64_t> whens;
  std::vector<double> units;   ///< the approximate 99% value at risk after each row
  std::vector<double> errors;  ///< each row's profit over the unit before it; NaN if it has none
  /// The share of the holdings' separate risks that is not the largest one's, after each row.
  std::vector<double> spreads;
  Copula::Law law;  ///< after the last row
  std::vector<Message> warnings;
};

History replay(const Margins& margins, const Positions& positions);

}  // namespace svpf::detail
