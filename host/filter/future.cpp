// The coming periods, simulated from a filter's cloud.
#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/filter/path_simulation.hpp"
#include "host/model/data.hpp"
#include "host/risk/sums.hpp"
#include "host/text/message.hpp"

namespace svpf {
namespace detail {
namespace {

constexpr std::size_t kStarts = std::size_t{160} * kTile;
constexpr std::ptrdiff_t kMaxPeriods = 1000;
constexpr std::size_t kMostPathSteps = 100'000'000;
constexpr std::size_t kPathStepsAtOnce = 250'000;

std::vector<std::vector<double>> no_inputs(const Binding& model, int periods) {
  require_horizon(model, periods);
  if (model.takes.inputs > 0) {
    throw InputError(
        message("model '{}' takes inputs, so it has no simulated paths; in C++, a forecast needs "
                "forecast_given",
                model.name));
  }
  return std::vector<std::vector<double>>(periods);
}

/// From the paths' log-variances.
void set_volatility(Horizon& horizon, const std::vector<double>& x, double year, double band) {
  std::vector<float> ratios(x.size());
  auto all = Eigen::ArrayXf::Map(ratios.data(), std::ssize(ratios));
  all = ((Eigen::ArrayXd::Map(x.data(), all.size()) - x[0]) / 2).cast<float>();
  all = all.exp();
  const double unit = year * std::exp(x[0] / 2);
  horizon.volatility = unit * capped_mean_of(ratios);
  const auto [low, high] = central_band(ratios, band);
  horizon.volatility_low = unit * low;
  horizon.volatility_high = unit * high;
}

/// The variance of all the periods so far: that expected, and that which each path has realized.
class WholePeriod {
 public:
  void add(Horizon& horizon, const std::vector<double>& returns, const RiskOptions& risk) {
    const double year = risk.periods_per_year / ++periods_;
    horizon.total_volatility = std::sqrt(year * (expected_ += horizon.variance));
    unit_ = unit_ > 0 ? unit_ : std::max(expected_, 1e-300);
    squares_.resize(returns.size());
    for (std::size_t i = 0; i < returns.size(); ++i) {
      squares_[i] += static_cast<float>(square(returns[i]) / unit_);
    }
    const auto [low, high] = central_band(squares_, risk.band);
    horizon.realized_low = std::sqrt(year * unit_ * low);
    horizon.realized_high = std::sqrt(year * unit_ * high);
  }

 private:
  double periods_ = 0;
  double expected_ = 0;
  double unit_ = 0;  ///< of the squares, so that they fit a float
  std::vector<float> squares_;
};

std::vector<Horizon> simulate_term(const Filter& filter,
                                   std::span<const std::vector<double>> inputs,
                                   const std::function<void()>& poll) {
  ForecastOrigin origin = forecast_origin(filter, kStarts, inputs.size());
  const Binding& model = *origin.model;
  const RiskOptions& risk = origin.risk;
  const std::vector<double>& scales = origin.scales;
  const double doubt = model.has_noise ? variance_of_mean(model, origin.draws) : 0;
  // To draw from a density alone takes a hundred times as long.
  const std::size_t count = kStarts * (model.has_noise || model.has_law || model.draws ? 20 : 3);
  const auto paths = PathSimulation::of(origin, std::move(origin.draws), count);
  double noise_before = 0;
  double drift = 0;
  WholePeriod whole;
  std::vector<Horizon> term;
  for (std::size_t t = 0; t < inputs.size(); ++t) {
    paths->step(inputs[t], scales[t]);
    Horizon& horizon = term.emplace_back(Horizon{.sum = paths->sum(risk.levels)});
    set_volatility(horizon, paths->log_variances(2 * kStarts), origin.annual_scale(), risk.band);
    if (model.has_noise) {
      const double noise = horizon.sum.variance;
      horizon.variance = noise - std::exchange(noise_before, noise) + square(scales[t]) * doubt;
      horizon.sum.variance += square(drift += scales[t]) * doubt;
    } else {
      std::vector<double> returns = paths->returns(count);
      horizon.variance = empirical_forecast(returns, {}).variance;
    }
    require_finite_future(horizon.sum.variance + horizon.volatility);
    whole.add(horizon, paths->returns(kStarts), risk);
    horizon.sum = origin.lead_lag.widened(horizon.sum, static_cast<int>(t) + 1, paths->mean());
    if (poll) {
      poll();
    }
  }
  return term;
}

}  // namespace

void require_horizon(const Binding& model, std::ptrdiff_t periods) {
  if (!model.has_volatility() || periods < 1 || periods > kMaxPeriods) {
    throw InputError(
        message("a forecast needs a volatility model or a law of the observation, and a <horizon> "
                "from 1 to {}",
                kMaxPeriods));
  }
}

std::vector<std::vector<double>> inputs_by_period(const Binding& model, int periods,
                                                  std::span<const double> all) {
  const std::size_t each = model.takes.inputs;
  if (all.size() != each * periods && !(all.empty() && periods == 1)) {
    throw InputError(
        message("model '{}' takes {} inputs, so a <horizon> of {} needs {} numbers in "
                "<future_inputs>, not {}",
                model.name, each, periods, each * periods, all.size()));
  }
  std::vector<std::vector<double>> divided;
  for (; !all.empty(); all = all.subspan(each)) {
    divided.emplace_back(all.begin(), all.begin() + model.takes.inputs);
  }
  return divided;
}

std::vector<Horizon> term_given(const Filter& filter, std::span<const std::vector<double>> inputs,
                                const std::function<void()>& poll) {
  require_horizon(*model_of(filter), std::ssize(inputs));
  for (std::size_t t = 0; t < inputs.size(); ++t) {
    check_inputs(*model_of(filter), inputs[t], std::to_string(t + 1));
  }
  return simulate_term(filter, inputs, poll);
}

void require_finite_future(double number) {
  if (!std::isfinite(number)) {
    throw FilterError(message("the simulated volatility overflowed; shorten <horizon>"));
  }
}

void stream_paths(const Filter& filter, int periods, std::size_t count,
                  const std::function<void(std::vector<Simulation>)>& take) {
  const Binding& model = *model_of(filter);
  no_inputs(model, periods);
  ForecastOrigin origin = forecast_origin(filter, count, periods);
  Particles& draws = origin.draws;
  // Neighbours in the cloud are often of one family.
  std::shuffle(draws.begin(), draws.end(), std::mt19937_64(filter.options().seed));
  const LaggedPath lags(origin.lead_lag, periods);
  std::vector<double> means = origin.scales;
  const double mean = model.has_noise ? mean_noise(model, origin.parameters).mean : 0;
  std::ranges::for_each(means, [&](double& scale) { scale *= mean; });
  const std::size_t at_once = (kPathStepsAtOnce / periods / kTile + 1) * kTile;
  for (std::size_t first = 0; first < count; first += at_once) {
    const auto own = std::span(draws).subspan(first, std::min(at_once, count - first));
    const auto paths = PathSimulation::of(origin, {own.begin(), own.end()}, own.size(), first);
    std::vector<Simulation> some(
        own.size(), {.states = std::vector<std::vector<double>>(model.scalar ? 0 : model.states)});
    const auto append = [&](const std::vector<double>& values, const auto& list_of) {
      for (std::size_t i = 0; i < values.size(); ++i) {
        require_finite_future(values[i]);
        std::invoke(list_of, some[i]).push_back(values[i]);
      }
    };
    for (const double scale : origin.scales) {
      paths->step({}, scale);
      append(paths->returns(own.size()), &Simulation::y);
      append(paths->states(0, own.size()), &Simulation::x);
      if (model.by_draws) {
        std::vector<double> sds = paths->log_variances(own.size());
        std::ranges::for_each(sds, [](double& value) { value = std::exp(value / 2); });
        append(sds, &Simulation::sd);
      }
      for (std::size_t k = 0; k < some[0].states.size(); ++k) {
        append(
            paths->states(k, own.size()), [k](Simulation & path) -> auto& {
              return path.states[k];
            });
      }
    }
    for (Simulation& path : some) {
      std::ranges::transform(path.y, means, path.y.begin(), std::minus<>());
      lags.apply(path.y);
      std::ranges::transform(path.y, means, path.y.begin(), std::plus<>());
    }
    take(std::move(some));
  }
}

}  // namespace detail

std::vector<Horizon> Filter::term_structure(int periods) const {
  return term_structure(periods, {});
}

std::vector<Horizon> Filter::term_structure(int periods, const std::function<void()>& poll) const {
  return detail::simulate_term(*this, detail::no_inputs(*detail::model_of(*this), periods), poll);
}

Forecast Filter::forecast(int periods) const {
  return term_structure(periods).back().sum;
}

Forecast Filter::forecast_given(std::span<const std::vector<double>> inputs) const {
  return detail::term_given(*this, inputs, {}).back().sum;
}

std::vector<Simulation> simulate_ahead(const Filter& filter, int periods, std::size_t count) {
  detail::require_horizon(*detail::model_of(filter), periods);
  if (count < 1 || count > 1'000'000 || count * periods > detail::kMostPathSteps) {
    throw InputError(detail::message("ask for 1 to 1000000 paths, of at most {} periods in all",
                                     detail::kMostPathSteps));
  }
  std::vector<Simulation> paths;
  detail::stream_paths(filter, periods, count, [&](std::vector<Simulation> some) {
    std::ranges::move(some, std::back_inserter(paths));
  });
  return paths;
}

}  // namespace svpf
