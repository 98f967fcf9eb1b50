#pragma once

#include <optional>

#include "host/backend/backend.hpp"

namespace svpf::detail {

/// The volatility and its band, with no forecast.
Risk assess_volatility(const Cumulants& state, const RiskOptions& options);

/// Today's volatility and the next return's risk, from four cumulants each of the log-variance
/// now and next. The return's noise is normal or, given `nu`, a Student-t of variance 1.
Risk assess_risk(const Cumulants& state, const Cumulants& next_state, std::optional<MeanSd> nu,
                 const RiskOptions& options);

}  // namespace svpf::detail
