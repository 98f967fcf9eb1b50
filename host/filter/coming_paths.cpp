#include "host/filter/coming_paths.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/backends/factory/factory.hpp"
#include "host/model/paths.hpp"

namespace svpf::detail {
namespace {

Datum<double> last_datum_of(const Engine& engine) {
  return last_datum(engine.reporter().last().y, engine.stepper().scales().latest);
}

class KernelPaths final : public ComingPaths {
 public:
  KernelPaths(const Engine& engine, Particles draws, std::size_t count, std::size_t first)
      : futures_(make_futures(engine.problem().model, engine.placement().hardware)),
        stream_{engine.problem().options.seed, engine.stepper().steps().value_or(0),
                Purpose::forecast},
        measures_(engine.reporter().measure_law()),
        level_(engine.reporter().last().states[0].mean),
        count_((count + kTile - 1) / kTile * kTile) {
    for (std::size_t k = 0; draws.size() % kTile != 0; ++k) {
      draws.push_back(draws[k]);
    }
    futures_->set_origins(draws, level_, count_, first);
    futures_->draw(stream_, measures_, 0, 1, {});
    futures_->depart(departure_from(last_datum_of(engine), level_));
  }

  void step(std::span<const double> /*inputs*/, double scale) override {
    futures_->draw(stream_, measures_, ++period_, 1, {});
    futures_->walk(period_, {&scale, 1});
  }
  std::vector<double> states(std::size_t state, std::size_t count) override {
    return column(state == 0 ? Walkers::x : Walkers::fast, count, state == 0 ? level_ : 0, 1);
  }
  std::vector<double> returns(std::size_t count) override {
    return column(Walkers::y, count, 0, std::exp(level_ / 2));
  }
  Forecast sum(const std::vector<double>& levels) override {
    const std::span<const float> paths = futures_->read(Walkers::sum, 2);
    const double variance = std::exp(level_) * mean_of(paths.last(count_));
    require_finite_future(variance);
    return {variance, tails_of(paths.first(count_), levels, std::exp(level_ / 2))};
  }

 private:
  std::vector<double> column(Walkers::Column which, std::size_t count, double shift,
                             double factor) {
    std::vector<double> values(count);
    std::ranges::transform(futures_->read(which, 1).first(count), values.begin(),
                           [&](float value) { return shift + factor * value; });
    return values;
  }

  std::unique_ptr<Futures> futures_;
  Stream stream_;
  MeasureLaw measures_;
  double level_;
  std::uint32_t count_;
  int period_ = 0;
};

class HostPaths final : public ComingPaths {
 public:
  HostPaths(const Engine& engine, const Particles& draws, std::size_t count, std::size_t first)
      : model_(*engine.problem().model),
        simulator_(model_, {engine.problem().options.seed + first * 0x9E3779B97F4A7C15,
                            engine.stepper().steps().value_or(0), Purpose::forecast}),
        last_(last_datum_of(engine)),
        returns_(count, last_.y[0]),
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
      sums_[i] += scale * (returns_[i] = path.last.y[0]);
      noise_ += square(scale) * std::exp(path.x[0]) / static_cast<double>(sums_.size());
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
  Forecast sum(const std::vector<double>& levels) override {
    require_finite_future(noise_ + std::reduce(sums_.begin(), sums_.end()));
    std::vector<double> sums = sums_;
    Forecast forecast = empirical_forecast(sums, levels);
    forecast.variance = model_.has_noise ? noise_ : forecast.variance;
    return forecast;
  }

 private:
  const Binding& model_;
  PathSimulator simulator_;
  Datum<double> last_;
  std::vector<Values<double>> parameters_;
  std::vector<double> states_;
  std::vector<double> returns_;  ///< the latest, before their scale
  std::vector<double> sums_;
  double scale_ = 1;
  double noise_ = 0;
};

}  // namespace

std::unique_ptr<ComingPaths> ComingPaths::of(const Engine& engine, Particles draws,
                                             std::size_t count, std::size_t first) {
  if (engine.problem().model->has_dynamics) {
    return std::make_unique<KernelPaths>(engine, std::move(draws), count, first);
  }
  return std::make_unique<HostPaths>(engine, draws, count, first);
}

}  // namespace svpf::detail
