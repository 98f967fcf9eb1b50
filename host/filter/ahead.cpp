#include "host/filter/ahead.hpp"

#include <cmath>
#include <numeric>

#include "host/backends/factory/factory.hpp"
#include "host/text/bytes.hpp"

namespace svpf::detail {
namespace {

/// Their 99% quantile is then good to about 1.2%.
constexpr std::uint32_t kPathsARow = 32'768;

Cumulants cumulants_over(const Particles& draws, const auto& value) {
  const std::vector<double> weights(draws.size(), 1 / static_cast<double>(draws.size()));
  return weighted_cumulants(weights, [&](std::size_t i) { return value(draws[i]); });
}

}  // namespace

double variance_of_mean(const Binding& model, const Particles& draws) {
  return cumulants_over(draws,
                        [&](std::span<const double> draw) {
                          return model.plain->noise(values_of(draw.subspan(model.states))).mean;
                        })
      .variance;
}

Departure departure_from(const Datum<double>& last, double level) {
  const double per_unit = std::exp(-level / 2);
  return {.seen = last.any(),
          .y = static_cast<float>(last.y[0] * per_unit),
          .measure = static_cast<float>(last.y[1] * per_unit)};
}

AheadForecasts::AheadForecasts(const Problem& problem, Hardware hardware, State state)
    : problem_(problem), hardware_(hardware), state_(std::move(state)) {
  const RiskOptions& risk = problem.options.risk;
  state_.records.resize(risk.ahead.size());
  const auto fits = [&](const std::vector<double>& draw) {
    return std::ssize(draw) == problem.model->states + problem.model->size();
  };
  require_sound(state_.draws.size() % kDraws == 0 && std::ranges::all_of(state_.draws, fits),
                "its draws do not fit the model");
}

void AheadForecasts::take_sample(Particles draws, const MeasureLaw& measures) {
  state_.draws = std::move(draws);
  state_.measures = measures;
  prepared_ = false;
}

void AheadForecasts::prepare() {
  const Binding& model = *problem_.model;
  const Particles& draws = state_.draws;
  require_sound(!draws.empty(), "it has no draws");
  for (int k = 0; k < model.states; ++k) {
    const Cumulants state = cumulants_over(draws, [k](const auto& draw) { return draw[k]; });
    sampled_.at(k) = {state.mean, std::sqrt(state.variance)};
  }
  doubt_ = variance_of_mean(model, draws);
  futures_ = futures_ ? std::move(futures_) : make_futures(problem_.model, hardware_);
  futures_->set_origins(draws, sampled_[0].mean, kPathsARow, 0);
  // Every row has the same random words, so that its forecast moves only with the data.
  futures_->draw({problem_.options.seed, 0, Purpose::forecast}, state_.measures, 0,
                 problem_.options.risk.ahead.back() + 1, {});
  prepared_ = true;
}

void AheadForecasts::add(Estimate& estimate, const Datum<double>& last,
                         std::span<const double> scales) {
  const RiskOptions& risk = problem_.options.risk;
  if (!prepared_) {
    prepare();
  }
  const double level = sampled_[0].mean;
  Departure from = departure_from(last, level);
  for (std::size_t k = 0; k < estimate.states.size(); ++k) {
    const auto [mean, sd] = estimate.states[k];
    const double stretch = sampled_[k].sd > 0 ? sd / sampled_[k].sd : 1;
    from.stretch[k] = static_cast<float>(stretch);
    from.shift[k] = static_cast<float>(k == 0 ? mean - level : mean - stretch * sampled_[k].mean);
  }
  futures_->depart(from);
  int walked = 0;
  for (const int periods : risk.ahead) {
    futures_->walk(walked + 1, scales.subspan(walked, periods - walked));
    walked = periods;
    const std::span<const float> paths = futures_->read(Walkers::sum, 2);
    const double drift = std::reduce(scales.begin(), scales.begin() + periods);
    estimate.ahead.push_back(
        {std::exp(level) * mean_of(paths.last(kPathsARow)) + square(drift) * doubt_,
         tails_of(paths.first(kPathsARow), risk.levels, std::exp(level / 2))});
  }
  for (std::size_t k = 0; k < risk.ahead.size() && !estimate.events.warmup; ++k) {
    state_.records[k].add(estimate.y, estimate.ahead[k], risk.ahead[k]);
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
