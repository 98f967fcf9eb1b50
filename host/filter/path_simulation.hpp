// Paths that go forward together from draws of a filter's cloud.
#pragma once

#include "host/filter/forecast_origin.hpp"
#include "svpf/simulate.hpp"

namespace svpf::detail {

class PathSimulation {
 public:
  /// On the filter's back end if the model `walks`, and otherwise on the host. Path i starts
  /// from draw i modulo their number. `first` is the number of the first among any others.
  static std::unique_ptr<PathSimulation> of(const ForecastOrigin& origin, Particles draws,
                                            std::size_t count, std::size_t first = 0);
  virtual ~PathSimulation() = default;

  virtual void step(std::span<const double> inputs, double scale) = 0;
  /// Of the last period, for the first `count` paths.
  virtual std::vector<double> states(std::size_t state, std::size_t count) = 0;
  virtual std::vector<double> returns(std::size_t count) = 0;
  /// Of the last return given the state, before its scale.
  virtual std::vector<double> log_variances(std::size_t count) = 0;
  /// Of the returns so far. With `noise`, the variance needs only x, and so is free of
  /// the noise's heavy tails; it then leaves out the doubt about the mean.
  virtual Forecast sum(const std::vector<double>& levels) = 0;
  /// Of the last such sum.
  [[nodiscard]] double mean() const { return mean_; }

 protected:
  double mean_ = 0;
};

/// Throws InputError unless the model is of volatility, and there are not too many periods.
void require_horizon(const Binding& model, std::ptrdiff_t periods);
void require_finite_future(double number);

/// Divides the inputs of the coming periods among them. Throws InputError unless they are as many
/// as the model needs, which is none if it takes none, or for a single period.
std::vector<std::vector<double>> inputs_by_period(const Binding& model, int periods,
                                                  std::span<const double> all);
/// The term structure, given the inputs of each coming period.
std::vector<Horizon> term_given(const Filter& filter, std::span<const std::vector<double>> inputs,
                                const std::function<void()>& poll);

/// `simulate_ahead`, a few paths at a time, in random order.
void stream_paths(const Filter& filter, int periods, std::size_t count,
                  const std::function<void(std::vector<Simulation>)>& take);

}  // namespace svpf::detail
