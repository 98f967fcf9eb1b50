// Why the value at risk differs from the row before.
#pragma once

#include "host/portfolio/calibration.hpp"

namespace svpf::detail {

/// Both days are taken by the rows' formula, and scaled so that the last is `today`. There is none
/// unless both have a forecast.
std::optional<BookChange> change_in_risk(const Positions& positions, const History& history,
                                         const Calibration& calibration,
                                         const std::vector<double>& levels, double today);

}  // namespace svpf::detail
