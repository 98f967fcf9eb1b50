// What a book's history says of its forecasts, and of its data.
#pragma once

#include "host/portfolio/history.hpp"

namespace svpf::detail {

/// Fills in the breaches of the rows, the back-tests and the traffic light.
void back_test(PortfolioRisk& risk, const std::vector<double>& levels);

/// Basel's zone for so many breaches of a 99% value at risk.
std::string traffic_light(std::uint64_t breaches, std::uint64_t forecasts);

/// Names the holdings that rest on little, old or doubtful data.
std::vector<Message> doubts_about_holdings(const Positions& positions, const History& history);

}  // namespace svpf::detail
