// The tables that the command writes and Python returns, besides the rows of a run.
#pragma once

#include "host/io/rows/frame.hpp"
#include "svpf/simulate.hpp"

namespace svpf::detail {

Frame smoothed_table(std::span<const Smoothed> smoothed);

/// The states and the parameters, in random order, so that any part is a fair sample too.
Frame draws_table(const Filter& filter, std::size_t count);

Frame term_table(std::span<const Horizon> term);

/// One row for each step of each path.
Frame paths_table(std::span<const Simulation> paths);

/// `paths_table` of a filter's future, in random order, with the annualised volatility.
Frame future_table(const Filter& filter, int periods, std::size_t count);

}  // namespace svpf::detail
