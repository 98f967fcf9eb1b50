#include "host/backends/reference/plain_track.hpp"

#include <cmath>
#include <utility>

#include "host/backends/reference/plain_gaussian.hpp"
#include "host/backends/reference/plain_quadrature.hpp"
#include "host/backends/reference/plain_wide_grid.hpp"

namespace svpf::detail {

std::vector<Moments> plain_track(const Binding& model, const Values<double>& p,
                                 std::span<const Sample> samples) {
  std::vector<Moments> track;
  if (model.small_filter == kGaussian) {
    PlainGaussian filter(*model.plain, p, samples[0].datum.as<double>());
    for (std::size_t t = 0; t < samples.size(); ++t) {
      filter.update(samples, t);
      const auto [now, next, cross] = filter.save();
      track.push_back({.quantities = {{{now.x, std::sqrt(now.xx)}, {now.b, std::sqrt(now.bb)}}},
                       .state = {now.x, now.xx},
                       .next_state = {next.x, next.xx}});
    }
    return track;
  }
  Datum<double> previous;
  if (model.small_filter == kWideGrid) {
    PlainWideGrid filter(model, p);
    for (const Sample& sample : samples) {
      const Datum<double> now = sample.datum.as<double>();
      filter.update(std::exchange(previous, now), now, sample.depth);
      const Cumulants x = filter.state(0);
      const Cumulants regime = filter.state(1);
      track.push_back({.quantities = {{{x.mean, std::sqrt(x.variance)},
                                       {regime.mean, std::sqrt(regime.variance)}}}});
    }
    return track;
  }
  PlainQuadrature filter(*model.plain, p, PlainQuadrature::kRefresh);
  for (const Sample& sample : samples) {
    const Datum<double> now = sample.datum.as<double>();
    filter.update(std::exchange(previous, now), now, sample.depth);
    const Cumulants x = filter.state();
    track.push_back({.quantities = {{{x.mean, std::sqrt(x.variance)}}},
                     .state = x,
                     .next_state = filter.next_state(now)});
  }
  return track;
}

}  // namespace svpf::detail
