#include "host/filter/ahead.hpp"

#include <cmath>
#include <numeric>

#include "host/backends/factory/factory.hpp"
#include "host/text/bytes.hpp"

namespace svpf::detail {
namespace {

/// Their 99% quantile is then good to about 1.2%.
constexpr std::uint32_t kPathsARow = 32'768;

}  // namespace

AheadForecasts::AheadForecasts(const Problem& problem, State state)
    : problem_(problem), state_(std::move(state)) {
  const RiskOptions& risk = problem.options.risk;
  state_.records.resize(risk.ahead.size());
  const auto fits = [&](const std::vector<double>& draw) {
    return std::ssize(draw) == problem.model->states + problem.model->size();
  };
  require_sound(state_.draws.size() % kDraws == 0 && std::ranges::all_of(state_.draws, fits),
                "its draws do not fit the model");
}

void AheadForecasts::prepare(const ForecastOrigin& origin) {
  const Binding& model = *problem_.model;
  const Particles& draws = state_.draws;
  require_sound(!draws.empty(), "it has no draws");
  const std::vector<double> weights(draws.size(), 1 / static_cast<double>(draws.size()));
  const auto moments_of = [&](int k, const Units& units) {
    const Cumulants state = weighted_cumulants(weights, [&](std::size_t i) { return draws[i][k]; });
    return units.inverse().restored(model.state_units[k],
                                    MeanSd{state.mean, std::sqrt(state.variance)});
  };
  units_ = Units::of(model, moments_of(0, {}).mean);
  sampled_.clear();
  for (int k = 0; k < model.states; ++k) {
    sampled_.push_back(moments_of(k, units_));
  }
  doubt_ = variance_of_mean(model, draws);
  futures_ = futures_ ? std::move(futures_) : make_futures(origin.model, origin.hardware);
  futures_->set_origins(draws, units_, kPathsARow, 0);
  // Every row has the same random words, so that its forecast moves only with the data.
  futures_->draw(origin.stream, state_.measures, 0, problem_.options.risk.ahead.back() + 1, {});
}

/// Their shocks are plain normals, which hang on no origin, so one table serves every row.
void AheadForecasts::take_as_they_are(const ForecastOrigin& origin) {
  const bool first = !futures_;
  futures_ = first ? make_futures(origin.model, origin.hardware) : std::move(futures_);
  futures_->set_origins(origin.draws, units_, kPathsARow, 0);
  if (first) {
    futures_->draw(origin.stream, {}, 0, problem_.options.risk.ahead.back() + 1, {});
  }
}

void AheadForecasts::add(Estimate& estimate, const ForecastOrigin& origin) {
  const Binding& model = *problem_.model;
  const RiskOptions& risk = problem_.options.risk;
  const std::span<const double> scales = origin.scales;
  const bool samples = !model.by_draws;
  if (samples && !origin.draws.empty()) {
    state_.draws = origin.draws;
    state_.measures = origin.measures;
  }
  if (!samples) {
    take_as_they_are(origin);
  } else if (!origin.draws.empty() || !futures_) {
    prepare(origin);
  }
  Departure from{units_.scaled(model, origin.last).as<float>()};
  for (int k = 0; k < model.states && samples; ++k) {
    const auto [mean, sd] = units_.inverse().restored(model.state_units[k], origin.states[k]);
    const double factor = sampled_[k].sd > 0 ? sd / sampled_[k].sd : 1;
    from.factor.at(k) = static_cast<float>(factor);
    from.shift.at(k) = static_cast<float>(mean - factor * sampled_[k].mean);
  }
  futures_->depart(from);
  const double unit = units_.restored(Unit::y, 1.0);
  int walked = 0;
  for (const int periods : risk.ahead) {
    futures_->walk(walked + 1, scales.subspan(walked, periods - walked));
    walked = periods;
    const std::span<const float> paths = futures_->read(Walkers::sum, 2);
    const double drift = std::reduce(scales.begin(), scales.begin() + periods);
    const std::span<const float> sums = paths.first(kPathsARow);
    const double variance =
        samples ? square(unit) * capped_mean_of(paths.last(kPathsARow)) + square(drift) * doubt_
                : variance_of(sums);
    estimate.ahead.push_back(origin.lead_lag.widened({variance, tails_of(sums, risk.levels, unit)},
                                                     periods, unit * mean_of(sums)));
  }
  for (std::size_t k = 0; k < risk.ahead.size() && !estimate.events.warmup; ++k) {
    state_.records[k].add(estimate.y, estimate.ahead[k], risk.ahead[k],
                          origin.lead_lag.ratio(risk.ahead[k]));
  }
}

std::vector<AheadTest> AheadForecasts::tests() const {
  const RiskOptions& risk = problem_.options.risk;
  std::vector<AheadTest> all;
  for (std::size_t k = 0; k < risk.ahead.size(); ++k) {
    std::ranges::copy(state_.records[k].tests(risk.ahead[k], risk.levels), std::back_inserter(all));
  }
  return all;
}

}  // namespace svpf::detail
