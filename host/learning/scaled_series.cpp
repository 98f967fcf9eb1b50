#include "host/learning/scaled_series.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "host/learning/refresh.hpp"
#include "host/model/data.hpp"

namespace svpf::detail {

ScaledSeries::ScaledSeries(const Binding& model, std::span<const Observation> data,
                           bool rounds_zeros) {
  check_observations(model, data);
  double squares = 0;
  double numbers = 0;
  double tick = HUGE_VAL;
  for (const Observation& observation : data) {
    const Datum<double> datum = datum_of(observation);
    observations += datum.any() ? 1 : 0;
    numbers += std::popcount(datum.seen);
    for (const double y : datum.y) {
      squares += square(y);
      tick = y != 0 ? std::min(tick, std::abs(y)) : tick;
    }
  }
  if (observations == 0 || !std::isfinite(squares) || data.size() > INT32_MAX / 2) {
    throw InputError("the series is empty, too long or out of range; check its column and units");
  }
  if (squares == 0 && rounds_zeros) {
    throw InputError("the series has no variation to learn from: every return is zero");
  }
  if (needs_units(model) && squares > 0) {
    units = Units::of(model, std::log(squares / numbers));
  }
  log_jacobian = units.log_jacobian(numbers);
  for (const Observation& observation : data) {
    Datum<double> datum = datum_of(observation);
    if (observation.y == 0 && model.volatility && rounds_zeros) {
      datum.y[0] = rounded_zero(tick);
    }
    datum.y[1] = model.measured ? observation.measure : datum.y[1];  // `rescaled` has made it one
    samples.push_back({units.scaled(datum).as<float>(), kShockDepth});
  }
}

}  // namespace svpf::detail
