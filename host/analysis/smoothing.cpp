#include <cmath>
#include <numeric>

#include "host/analysis/past.hpp"
#include "host/backends/factory/factory.hpp"
#include "host/risk/volatility.hpp"

namespace svpf {
namespace {

using detail::Cumulants;

/// A prime, so that evenly spaced draws do not pick a regular part of the refresh's Hammersley set.
constexpr std::size_t kFewerThetas = 509;
/// A bank has no smoother, so its moments are those of so many paths.
constexpr std::size_t kPathsToSmooth = 1009;

Risk volatility_of(std::vector<double>& sds, double scale, double band) {
  const double mean = std::reduce(sds.begin(), sds.end()) / static_cast<double>(sds.size());
  const auto [low, high] = detail::central_interval(sds, band);
  return {scale * mean, scale * low, scale * high, {}};
}

/// Adds the means of x^1 ... x^4, by the binomial theorem.
void add_powers(std::array<double, 4>& sums, const detail::Shape& shape, double share) {
  const double c = shape.origin;
  const auto [m1, m2, m3, m4] = shape.powers;
  sums[0] += share * (m1 + c);
  sums[1] += share * (m2 + c * (2 * m1 + c));
  sums[2] += share * (m3 + c * (3 * m2 + c * (3 * m1 + c)));
  sums[3] += share * (m4 + c * (4 * m3 + c * (6 * m2 + c * (4 * m1 + c))));
}

}  // namespace

std::vector<Smoothed> Filter::smooth(std::span<const Observation> data,
                                     const std::function<void()>& poll) const {
  const detail::Phase phase("svpf: smoothing");
  const Model& model = engine_->problem().model;
  const detail::Past past(*engine_, data);
  const detail::WholeSeries& series = past.series();
  const auto& method = detail::LikelihoodMethod::of(*model);
  const std::size_t count = method.noisy()                 ? kPathsToSmooth
                            : !model->smooths()            ? kFewerThetas
                            : !engine_->problem().learns() ? 1
                            : method.exact()
                                ? method.population_size(model->size(), options().particles)
                                : kFewerThetas;
  std::vector<std::array<double, 4>> sums(data.size());
  const auto add = [&](std::span<const detail::Shape> some, std::size_t first, std::size_t steps) {
    if (poll) {
      poll();
    }
    for (std::size_t i = 0; i < some.size(); ++i) {
      add_powers(sums[first + i % steps], some[i], 1 / static_cast<double>(count));
    }
  };
  std::vector<std::vector<double>> sds(model->by_draws ? data.size() : 0);
  const auto take_path = [&](std::span<const detail::PlainState> path,
                             std::span<const double> own_sds) {
    for (std::size_t t = 0; t < sds.size(); ++t) {
      sds[t].push_back(own_sds[t]);
    }
    std::vector<detail::Shape> points(model->smooths() ? 0 : path.size());
    for (std::size_t t = 0; t < points.size(); ++t) {
      points[t].origin = static_cast<float>(path[t][0]);
    }
    add(points, 0, points.size());
  };
  if (model->smooths()) {
    detail::make_likelihoods(model, engine_->placement().hardware)
        ->smooth_in_parts(past.thetas(count), series.samples, add);
  }
  if (!model->smooths() || model->by_draws) {
    past.draw(model->smooths() ? kFewerThetas : count, take_path);
  }

  std::vector<Smoothed> smoothed;
  for (const std::array<double, 4>& powers : sums) {
    if (!std::isfinite(powers[3])) {
      throw FilterError("the data cannot be smoothed at these parameters; check them for outliers");
    }
    Cumulants x = Cumulants::from_powers(0, powers);
    const MeanSd state =
        series.units.restored(model->state_units[0], MeanSd{x.mean, std::sqrt(x.variance)});
    const detail::Scale& scale = series.scales[smoothed.size()];
    const RiskOptions annual = engine_->reporter().risk_options(scale);
    x.mean = state.mean + 2 * std::log(scale.typical);
    const double year =
        series.units.restored(Unit::y, scale.typical) * std::sqrt(annual.periods_per_year);
    const Risk risk = model->by_draws     ? volatility_of(sds[smoothed.size()], year, annual.band)
                      : model->volatility ? detail::assess_volatility(x, annual)
                                          : Risk{};
    smoothed.push_back({state, risk.volatility, risk.volatility_low, risk.volatility_high});
  }
  return smoothed;
}

void Filter::smoothed_paths(std::span<const Observation> data, std::size_t count,
                            const std::function<void(const SmoothedPath&)>& take) const {
  const detail::Binding& model = *engine_->problem().model;
  const detail::Past past(*engine_, data);
  const detail::WholeSeries& series = past.series();
  std::vector<double> annual_scales;
  for (const detail::Scale& scale : series.scales) {
    annual_scales.push_back(scale.typical *
                            std::sqrt(engine_->reporter().risk_options(scale).periods_per_year));
  }
  past.draw(count, [&](std::span<const detail::PlainState> drawn, std::span<const double> sds) {
    SmoothedPath path{std::vector<std::vector<double>>(model.states)};
    for (std::size_t t = 0; t < drawn.size(); ++t) {
      for (int k = 0; k < model.states; ++k) {
        path.states[k].push_back(series.units.restored(model.state_units[k], drawn[t][k]));
      }
      if (!sds.empty()) {
        path.volatility.push_back(annual_scales[t] * series.units.restored(Unit::y, sds[t]));
      }
    }
    take(path);
  });
}

}  // namespace svpf
