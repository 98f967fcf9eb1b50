// Tells prices from returns, by their values.
#pragma once

#include <span>

#include "host/io/input/columns.hpp"

namespace svpf::detail {

/// Whether the values are mostly positive, and each is near the one before.
bool moves_like_prices(std::span<const double> values);

/// Whether positive values are as small as a bill's returns, which also drift as prices do.
bool may_be_interest(std::span<const double> values, bool among_returns);

/// Prices or returns, from values that are not missing. `complete` says that no more will come.
SeriesKind judge_kind(const ChosenColumn& column, std::span<const double> values, bool complete);

}  // namespace svpf::detail
