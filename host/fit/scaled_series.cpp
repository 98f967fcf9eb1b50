#include "host/fit/scaled_series.hpp"

#include <algorithm>
#include <cmath>

#include "host/warmup/refresh.hpp"

namespace svpf::detail {

ScaledSeries::ScaledSeries(const Binding& model, std::span<const Observation> data,
                           bool rounds_zeros) {
  double squares = 0;
  double tick = HUGE_VAL;
  for (const Observation& observation : data) {
    if (!std::isnan(observation.y)) {
      ++observations;
      squares += square(observation.y);
      tick = observation.y != 0 ? std::min(tick, std::abs(observation.y)) : tick;
    }
  }
  if (observations == 0 || !std::isfinite(squares) || data.size() > INT32_MAX / 2) {
    throw InputError("the series is empty, too long or out of range; check its column and units");
  }
  if (squares == 0 && rounds_zeros) {
    throw InputError("the series has no variation to learn from: every return is zero");
  }
  level =
      model.volatility && squares > 0 ? std::log(squares / static_cast<double>(observations)) : 0;
  for (const Observation& observation : data) {
    const bool seen = !std::isnan(observation.y);
    const double y =
        observation.y == 0 && model.volatility && rounds_zeros ? rounded_zero(tick) : observation.y;
    samples.push_back(
        {{seen ? static_cast<float>(y * std::exp(-level / 2)) : 0, seen}, kShockDepth});
  }
}

}  // namespace svpf::detail
