// Today's holdings over the past: the copula's scores, and a cheap approximation to its risk.
#pragma once

#include "host/portfolio/copula.hpp"
#include "host/portfolio/positions.hpp"

namespace svpf::detail {

struct History {
  /// Each `next` is the approximation alone, and is empty until a series has ended its warm-up.
  std::vector<BookRow> rows;
  std::vector<std::int64_t> whens;
  /// The money, long and short, in series that had prices at each row.
  std::vector<double> invested;
  Copula::Law law;  ///< after the last row
  std::vector<Message> warnings;
};

History replay(const Margins& margins, const Positions& positions);

}  // namespace svpf::detail
