#include "host/filter/path_simulation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/backends/factory/factory.hpp"
#include "host/model/parameter_space.hpp"
#include "host/model/paths.hpp"
#include "host/risk/sums.hpp"

namespace svpf::detail {
namespace {

class KernelPaths final : public PathSimulation {
 public:
  KernelPaths(const ForecastOrigin& origin, Particles draws, std::size_t count, std::size_t first)
      : model_(*origin.model),
        futures_(make_futures(origin.model, origin.hardware)),
        stream_(origin.stream),
        measures_(origin.measures),
        units_(origin.units()),
        count_((count + kTile - 1) / kTile * kTile) {
    for (std::size_t k = 0; draws.size() % kTile != 0; ++k) {
      draws.push_back(draws[k]);
    }
    futures_->set_origins(draws, units_, count_, first);
    futures_->draw(stream_, measures_, 0, 1, {});
    futures_->depart(origin.departure());
  }

  void step(std::span<const double> /*inputs*/, double scale) override {
    futures_->draw(stream_, measures_, ++period_, 1, {});
    futures_->walk(period_, {&scale, 1});
  }
  std::vector<double> states(std::size_t state, std::size_t count) override {
    return column(Walkers::states + static_cast<int>(state), count, model_.state_units[state]);
  }
  std::vector<double> returns(std::size_t count) override {
    return column(Walkers::y, count, Unit::y);
  }
  std::vector<double> log_variances(std::size_t count) override {
    if (!model_.by_draws) {
      return states(0, count);
    }
    std::vector<double> values = column(Walkers::variance, count, Unit::none);
    std::ranges::for_each(values, [](double& value) { value = std::log(value + 1e-60); });
    return values;
  }

  Forecast sum(const std::vector<double>& levels) override {
    const std::span<const float> paths = futures_->read(Walkers::sum, 2);
    mean_ = std::exp(units_.level / 2) * mean_of(paths.first(count_));
    const double variance =
        std::exp(units_.level) *
        (model_.by_draws ? variance_of(paths.first(count_)) : capped_mean_of(paths.last(count_)));
    require_finite_future(variance);
    return {variance, tails_of(paths.first(count_), levels, std::exp(units_.level / 2))};
  }

 private:
  std::vector<double> column(int which, std::size_t count, Unit unit) {
    const double shift = units_.restored(unit, 0.0);
    const double factor = units_.restored(unit, MeanSd{0, 1}).sd;
    std::vector<double> values(count);
    std::ranges::transform(futures_->read(which, 1).first(count), values.begin(),
                           [&](float value) { return shift + factor * value; });
    return values;
  }

  const Binding& model_;
  std::unique_ptr<Futures> futures_;
  Stream stream_;
  MeasureLaw measures_;
  Units units_;
  std::uint32_t count_;
  int period_ = 0;
};

class HostPaths final : public PathSimulation {
 public:
  HostPaths(const ForecastOrigin& origin, const Particles& draws, std::size_t count,
            std::size_t first)
      : model_(*origin.model),
        simulator_(model_, {origin.stream.seed + first * 0x9E3779B97F4A7C15, origin.stream.step,
                            Purpose::forecast}),
        last_(origin.last),
        returns_(count, last_.y[0]),
        variances_(count),
        sums_(count) {
    for (const std::vector<double>& draw : draws) {
      parameters_.push_back(values_of(std::span(draw).subspan(model_.states)));
    }
    for (std::size_t i = 0; i < count; ++i) {
      std::copy_n(draws[i % draws.size()].begin(), model_.states, std::back_inserter(states_));
    }
  }

  void step(std::span<const double> inputs, double scale) override {
    Path path;
    for (std::size_t i = 0; i < sums_.size(); ++i) {
      const auto state = std::span(states_).subspan(i * model_.states, model_.states);
      path.p = parameters_[i % parameters_.size()];
      std::ranges::copy(state, path.x.begin());
      path.last = last_;
      path.last.y[0] = returns_[i];
      simulator_.step(path, inputs);
      std::copy_n(path.x.begin(), state.size(), state.begin());
      variances_[i] = path.variance;
      sums_[i] += scale * (returns_[i] = path.last.y[0]);
    }
    last_ = path.last;
    scale_ = scale;
  }
  std::vector<double> states(std::size_t state, std::size_t count) override {
    std::vector<double> values(count);
    for (std::size_t i = 0; i < count; ++i) {
      values[i] = states_[i * model_.states + state];
    }
    return values;
  }
  std::vector<double> returns(std::size_t count) override {
    std::vector<double> values(count);
    std::ranges::transform(std::span(returns_).first(count), values.begin(),
                           [&](double y) { return scale_ * y; });
    return values;
  }
  std::vector<double> log_variances(std::size_t count) override {
    std::vector<double> values = states(0, count);
    for (std::size_t i = 0; i < count && model_.has_law; ++i) {
      values[i] = std::log(variances_[i] + 1e-60);
    }
    return values;
  }

  Forecast sum(const std::vector<double>& levels) override {
    mean_ = std::reduce(sums_.begin(), sums_.end()) / static_cast<double>(sums_.size());
    require_finite_future(mean_);
    std::vector<double> sums = sums_;
    return empirical_forecast(sums, levels);
  }

 private:
  const Binding& model_;
  PathSimulator simulator_;
  Datum<double> last_;
  std::vector<Values<double>> parameters_;
  std::vector<double> states_;
  std::vector<double> returns_;  ///< the latest, before their scale
  std::vector<double> variances_;
  std::vector<double> sums_;
  double scale_ = 1;
};

}  // namespace

std::unique_ptr<PathSimulation> PathSimulation::of(const ForecastOrigin& origin, Particles draws,
                                                   std::size_t count, std::size_t first) {
  if (origin.model->walks) {
    return std::make_unique<KernelPaths>(origin, std::move(draws), count, first);
  }
  return std::make_unique<HostPaths>(origin, draws, count, first);
}

}  // namespace svpf::detail
