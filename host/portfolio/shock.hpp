// The next period, given the moves of some series.
#pragma once

#include "host/portfolio/copula.hpp"
#include "host/portfolio/positions.hpp"

namespace svpf::detail {

/// Throws InputError unless each is a change that a price can make, and of another series.
void check_moves(std::span<const Move> moves);

struct Shocked {
  Eigen::VectorXd changes;  ///< expected of each position's price, as shares of it
  CredibleInterval band;    ///< of the profit
  std::vector<Message> warnings;
};

/// `given` has the change of each position's price, or NaN where that is free.
Shocked shocked(const Margins& margins, const Positions& positions, const Copula::Law& law,
                const Eigen::VectorXd& given);

}  // namespace svpf::detail
