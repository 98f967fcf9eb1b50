// Learns a model with a covariate and two observations a step, from simulated data with gaps.
#include "two_gauges.hpp"

#include <cmath>
#include <cstdio>
#include <exception>

#include "svpf/simulate.hpp"

int main() try {
  const svpf::Model model = svpf::make_model(example::TwoGauges{});
  const svpf::ParameterValues truth{{"phi", 0.8}, {"sigma", 0.6}, {"beta", 1.5}, {"tau", 0.5}};
  std::vector<std::vector<double>> temperatures(200);
  for (std::size_t t = 0; t < temperatures.size(); ++t) {
    temperatures[t] = {std::sin(0.9 * static_cast<double>(t))};
  }
  std::vector<svpf::Observation> data =
      svpf::simulate_given(model, truth, temperatures).observations();
  for (std::size_t t = 0; t < data.size(); t += 3) {
    data[t].more[0] = svpf::kMissing;  // The second gauge misses every third step.
  }

  svpf::Filter filter(model, {.particles = 20'000});
  filter.update(data);

  const svpf::Summary summary = filter.summary();
  std::printf("On %s\n", summary.backend.c_str());
  for (std::size_t k = 0; k < summary.last.parameters.size(); ++k) {
    const std::string name = filter.parameter_names()[k];
    const auto [mean, sd] = summary.last.parameters[k];
    std::printf("%-6s %.3f +- %.3f; the truth is %.1f\n", name.c_str(), mean, sd, truth.at(name));
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
