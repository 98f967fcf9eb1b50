// Each row's forecast of the covariance of the next returns.
#pragma once

#include "host/portfolio/positions.hpp"

namespace svpf::detail {

/// Gives `take` the rows in turn. Throws InputError at once if there would be too many numbers.
void stream_covariances(const Margins& margins, const Positions& positions,
                        const std::function<void(const CovarianceRow&)>& take);

}  // namespace svpf::detail
