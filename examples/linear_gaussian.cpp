// Learns a model of your own from simulated data, on the best back end present.
#include "linear_gaussian.hpp"

#include <cstdio>
#include <exception>
#include <random>

#include "svpf/filter.hpp"

int main() try {
  std::mt19937_64 random(1);
  std::normal_distribution<> normal;
  std::vector<svpf::Observation> data(300);
  double x = 0;
  for (svpf::Observation& observation : data) {
    x = 0.8 * x + 0.6 * normal(random);
    observation.y = x + 0.5 * normal(random);
  }

  svpf::Filter filter(svpf::make_model(example::LinearGaussian{}), {.particles = 20'000});
  filter.update(data);

  const svpf::Summary summary = filter.summary();
  std::printf("On %s; the truth is phi 0.8, sigma 0.6, tau 0.5\n", summary.backend.c_str());
  for (std::size_t k = 0; k < summary.last.parameters.size(); ++k) {
    const auto [mean, sd] = summary.last.parameters[k];
    std::printf("%-6s %.3f +- %.3f\n", filter.parameter_names()[k].c_str(), mean, sd);
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
