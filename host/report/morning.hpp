// The change since the row before, and a shock, in words and as JSON.
#pragma once

#include "host/report/run_summary.hpp"
#include "svpf/portfolio.hpp"

namespace svpf::detail {

/// With its sign.
std::string signed_money(double amount);

/// For example "up 1,200 (7.0%) from 17,100 at 2024-05-02".
std::string change_in_words(const BookChange& change);
/// For example "volatility +900, above all A +700 and B +150"; empty if nothing changed.
std::string largest_cause(const BookChange& change);
/// For example "A -7% and B -3%".
std::string moves_in_words(std::span<const Move> moves);

Json change_json(const BookChange& change);
/// All but its forecast. `band` is the probability inside that of the profit.
Json shock_json(const Shock& shock, double band);

}  // namespace svpf::detail
