#include "host/risk/paths.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/filter/parameter_space.hpp"
#include "svpf/models/arch.hpp"

namespace svpf::detail {

int degrees_of_freedom_at(const Binding& model) {
  for (int k = 0; k < model.size(); ++k) {
    if (model.parameters[k].range == Range::above_two) {
      return k;
    }
  }
  return -1;
}

Values<double> values_of(std::span<const double> values) {
  Values<double> p;
  for (std::size_t k = 0; k < values.size(); ++k) {
    p.value.at(k) = values[k];
    p.complement.at(k) = 1 - values[k];
  }
  return p;
}

PathSimulator::PathSimulator(const Binding& model, const Stream& stream)
    : model_(*model.plain),
      volatility_(model.volatility),
      nu_(degrees_of_freedom_at(model)),
      random_(host_generator(stream)) {}

Path PathSimulator::start(const Values<double>& p) {
  return {model_.draw_initial(p, {normal_(random_)})[0], {}, p};
}

double PathSimulator::step(Path& path) {
  path.x = model_.propagate({path.x}, path.p, path.last, {normal_(random_)})[0];
  double eps = normal_(random_);
  if (nu_ >= 0) {
    const double nu = path.p[nu_];
    eps *= std::sqrt((nu - 2) / std::chi_squared_distribution<>(nu)(random_));
  }
  path.last = {volatility_ ? std::exp(path.x / 2) * eps : path.x + std::sqrt(path.p[Arch::r]) * eps,
               true};
  return path.last.y;
}

Forecast empirical_forecast(std::vector<double>& returns, const std::vector<double>& levels) {
  const auto size = static_cast<double>(returns.size());
  const double mean = std::reduce(returns.begin(), returns.end()) / size;
  Forecast forecast;
  forecast.variance =
      std::inner_product(returns.begin(), returns.end(), returns.begin(), 0.0) / size - mean * mean;
  for (const double level : levels) {
    const auto count = std::max<std::ptrdiff_t>(std::lround((1 - level) * size), 1);
    const auto edge = returns.begin() + count;
    std::nth_element(returns.begin(), edge, returns.end());
    forecast.tails.push_back(
        {level, -*edge, -std::reduce(returns.begin(), edge) / static_cast<double>(count)});
  }
  return forecast;
}

}  // namespace svpf::detail
