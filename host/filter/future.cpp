// The coming periods, simulated from a filter's cloud.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/filter/engine.hpp"
#include "host/model/data.hpp"
#include "host/model/paths.hpp"
#include "host/risk/forecast.hpp"
#include "host/text/message.hpp"
#include "svpf/simulate.hpp"

namespace svpf {
namespace detail {
namespace {

constexpr std::size_t kStarts = 20'000;
constexpr std::ptrdiff_t kMaxPeriods = 1000;
constexpr std::size_t kMostPathSteps = 100'000'000;

void require_horizon(const Binding& model, std::ptrdiff_t periods) {
  if (!model.volatility || periods < 1 || periods > kMaxPeriods) {
    throw InputError(
        message("a forecast needs a volatility model, and a <horizon> from 1 to {}", kMaxPeriods));
  }
}

std::vector<std::vector<double>> no_inputs(const Binding& model, int periods) {
  require_horizon(model, periods);
  if (model.takes.inputs > 0) {
    throw InputError("this model takes inputs, so call forecast_given with those of each period");
  }
  return std::vector<std::vector<double>>(periods);
}

/// Paths that go forward together, several from each of some draws of the cloud.
class Future {
 public:
  Future(const Filter& filter, std::size_t starts, bool repeats)
      : engine_(Access::engine(filter)),
        model_(*engine_.problem().model),
        simulator_(model_, {filter.options().seed, engine_.stepper().steps().value_or(0),
                            Purpose::forecast}),
        each_(!repeats                  ? 1
              : simulator_.integrates() ? 3
                                        : 20) {
    for (const std::vector<double>& particle : filter.draw(starts)) {
      parameters_.push_back(values_of(std::span(particle).subspan(model_.states)));
      for (std::size_t repeat = 0; repeat < each_; ++repeat) {
        states_.insert(states_.end(), particle.begin(), particle.begin() + model_.states);
      }
    }
    last_ = datum_of({engine_.reporter().last().y / engine_.stepper().scales().latest.now, ""});
    returns_.assign(size(), last_.y[0]);
  }

  [[nodiscard]] std::size_t size() const { return parameters_.size() * each_; }
  [[nodiscard]] double x(std::size_t i, std::size_t state = 0) const {
    return states_[i * model_.states + state];
  }
  /// The latest return, before any scale.
  [[nodiscard]] double y(std::size_t i) const { return returns_[i]; }

  void step(std::span<const double> inputs) {
    Path path;
    for (std::size_t i = 0; i < size(); ++i) {
      if (i % each_ == 0) {
        path.p = parameters_[i / each_];
      }
      const auto state = std::span(states_).subspan(i * model_.states, model_.states);
      std::ranges::copy(state, path.x.begin());
      path.last = last_;
      path.last.y[0] = returns_[i];
      simulator_.step(path, inputs);
      std::copy_n(path.x.begin(), state.size(), state.begin());
      returns_[i] = path.last.y[0];
    }
    last_ = path.last;
  }

  /// That of the returns' mean, for a model with `noise`.
  [[nodiscard]] double variance_of_mean() const {
    const std::vector<double> weights(parameters_.size(),
                                      1 / static_cast<double>(parameters_.size()));
    const auto mean = [&](std::size_t k) { return model_.plain->noise(parameters_[k]).mean; };
    return weighted_cumulants(weights, mean).variance;
  }

 private:
  const Engine& engine_;
  const Binding& model_;
  PathSimulator simulator_;
  std::size_t each_;
  std::vector<Values<double>> parameters_;
  std::vector<double> states_;
  std::vector<double> returns_;
  Datum<double> last_;
};

void require_finite_future(double number) {
  if (!std::isfinite(number)) {
    throw FilterError(message("the simulated volatility overflowed; shorten <horizon>"));
  }
}

std::vector<Horizon> simulate_term(const Filter& filter,
                                   std::span<const std::vector<double>> inputs) {
  const Engine& engine = Access::engine(filter);
  const RiskOptions risk = engine.risk_options();
  const std::vector<double> scales = engine.stepper().scales().ahead(inputs.size());
  const double year = engine.annual_scale();
  // Where the noise is known, a variance needs only x, and so is free of the noise's heavy tails.
  const bool known = engine.problem().model->has_noise;

  Future future(filter, kStarts, true);
  const auto size = static_cast<double>(future.size());
  const double doubt = known ? future.variance_of_mean() : 0;
  std::vector<double> sums(future.size());
  std::vector<double> volatilities(future.size());
  std::vector<double> returns(future.size());
  double noise_so_far = 0;
  double scales_so_far = 0;
  std::vector<Horizon> term;
  for (std::size_t t = 0; t < inputs.size(); ++t) {
    future.step(inputs[t]);
    double noise = 0;
    for (std::size_t i = 0; i < future.size(); ++i) {
      volatilities[i] = std::exp(future.x(i) / 2);
      noise += square(scales[t] * volatilities[i]) / size;
      sums[i] += returns[i] = scales[t] * future.y(i);
    }
    require_finite_future(noise + std::reduce(sums.begin(), sums.end()));
    Horizon& horizon = term.emplace_back();
    horizon.volatility = year * std::reduce(volatilities.begin(), volatilities.end()) / size;
    const CredibleInterval band = central_interval(volatilities, risk.band);
    horizon.volatility_low = year * band.low;
    horizon.volatility_high = year * band.high;
    horizon.variance =
        known ? noise + square(scales[t]) * doubt : empirical_forecast(returns, {}).variance;
    horizon.sum = empirical_forecast(returns = sums, risk.levels);
    noise_so_far += noise;
    scales_so_far += scales[t];
    if (known) {
      horizon.sum.variance = noise_so_far + square(scales_so_far) * doubt;
    }
    require_finite_future(horizon.sum.variance);
  }
  return term;
}

}  // namespace
}  // namespace detail

std::vector<Horizon> Filter::term_structure(int periods) const {
  return detail::simulate_term(*this, detail::no_inputs(*engine_->problem().model, periods));
}

Forecast Filter::forecast(int periods) const {
  return term_structure(periods).back().sum;
}

Forecast Filter::forecast_given(std::span<const std::vector<double>> inputs) const {
  detail::require_horizon(*engine_->problem().model, std::ssize(inputs));
  for (std::size_t t = 0; t < inputs.size(); ++t) {
    detail::check_inputs(*engine_->problem().model, inputs[t], std::to_string(t + 1));
  }
  return detail::simulate_term(*this, inputs).back().sum;
}

std::vector<Simulation> simulate_ahead(const Filter& filter, int periods, std::size_t count) {
  const detail::Engine& engine = detail::Access::engine(filter);
  const auto inputs = detail::no_inputs(*engine.problem().model, periods);
  if (count < 1 || count > 1'000'000 || count * periods > detail::kMostPathSteps) {
    throw InputError(detail::message("ask for 1 to 1000000 paths, of at most {} periods in all",
                                     detail::kMostPathSteps));
  }
  detail::Future future(filter, count, false);
  Simulation empty;
  empty.states.resize(engine.problem().model->scalar ? 0 : engine.problem().model->states);
  std::vector<Simulation> paths(count, empty);
  for (const double scale : engine.stepper().scales().ahead(periods)) {
    future.step({});
    for (std::size_t i = 0; i < count; ++i) {
      detail::require_finite_future(future.y(i));
      paths[i].x.push_back(future.x(i));
      for (std::size_t k = 0; k < empty.states.size(); ++k) {
        paths[i].states[k].push_back(future.x(i, k));
      }
      paths[i].y.push_back(scale * future.y(i));
    }
  }
  return paths;
}

}  // namespace svpf
