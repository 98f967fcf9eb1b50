// The ordinary filter dies on bounded noise, and the alive filter goes on.
#include "bounded_noise.hpp"

#include <algorithm>
#include <cstdio>
#include <exception>
#include <random>

#include "svpf/alive.hpp"

int main() try {
  constexpr double kWidth = 0.05;
  std::mt19937_64 random(1);
  std::normal_distribution<> normal;
  std::uniform_real_distribution<> noise(-kWidth, kWidth);
  std::vector<svpf::Observation> data(100);
  double x = 0;
  for (svpf::Observation& observation : data) {
    x = 0.9 * x + normal(random);
    observation.y = x + noise(random);
  }

  const svpf::Model model = svpf::make_model(example::BoundedNoise{});
  const std::map<std::string, double> known{{"phi", 0.9}, {"sigma", 1}, {"width", kWidth}};
  try {
    svpf::Filter(model, {.particles = 100, .fixed = known}).update(data);
  } catch (const svpf::FilterError& error) {
    std::printf("Ordinary filter: %s\n", error.what());
  }

  const svpf::AliveRun run = svpf::alive_filter(
      model, data, {.fixed = known, .density_bound = 1 / (2 * kWidth), .survivors = 100});
  const auto [least, most] =
      std::minmax_element(run.steps.begin(), run.steps.end(),
                          [](const auto& a, const auto& b) { return a.draws < b.draws; });
  std::printf("Alive filter: log-likelihood %.2f, from %llu to %llu draws a step\n",
              run.log_likelihood, static_cast<unsigned long long>(least->draws),
              static_cast<unsigned long long>(most->draws));
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
