#include "tests/oracles/rare_oracles.hpp"

#include <cmath>
#include <numbers>
#include <numeric>
#include <random>
#include <vector>

namespace svpf::test {
namespace {

double normal_density(double x, double sd) {
  return std::exp(-0.5 * x * x / (sd * sd)) / (sd * std::sqrt(2 * std::numbers::pi));
}

/// One period back at a known sd: fall through at once, or move and reach the loss `later`.
/// Distance j is (j + 1/2) step.
std::vector<double> step_back(const std::vector<double>& later, double sd, double step) {
  const int size = static_cast<int>(later.size());
  const int reach = std::min(size, static_cast<int>(9 * sd / step) + 1);
  std::vector<double> kernel(reach);
  for (int k = 0; k < reach; ++k) {
    kernel[k] = normal_density(k * step, sd) * step;
  }
  std::vector<double> now(size);
  for (int j = 0; j < size; ++j) {
    now[j] = 0.5 * std::erfc((j + 0.5) * step / (sd * std::numbers::sqrt2));
    for (int k = std::max(0, j - reach + 1); k < std::min(size, j + reach); ++k) {
      now[j] += kernel[std::abs(k - j)] * later[k];
    }
  }
  return now;
}

}  // namespace

double first_passage(double mu, double phi, double sigma, int horizon, double loss) {
  const double spread = sigma / std::sqrt(1 - phi * phi);
  const int half = static_cast<int>(8 * spread / (0.7 * sigma));
  const auto offset = [&](int i) { return (i - half) * 0.7 * sigma; };
  const int start = static_cast<int>(8 * loss * std::exp(-mu / 2));
  const double step = loss / (start + 0.5);

  std::vector<std::vector<double>> chance(2 * half + 1, std::vector<double>(2 * start + 100));
  for (int left = 0; left < horizon; ++left) {
    const auto later = chance;
    for (int i = 0; i <= 2 * half; ++i) {
      std::vector<double> mixed(later[i].size());
      for (int next = 0; next <= 2 * half; ++next) {
        const double weight = normal_density(offset(next) - phi * offset(i), sigma) * 0.7 * sigma;
        for (std::size_t j = 0; j < mixed.size() && weight > 1e-16; ++j) {
          mixed[j] += weight * later[next][j];
        }
      }
      chance[i] = step_back(mixed, std::exp((mu + offset(i)) / 2), step);
    }
  }
  double total = 0;
  for (int i = 0; i <= 2 * half; ++i) {
    total += normal_density(offset(i), spread) * 0.7 * sigma * chance[i][start];
  }
  return total;
}

double simulated_passage(std::map<std::string, double> parameters, int horizon, double loss,
                         int paths) {
  const double mu = parameters["mu"];
  const double phi = parameters["phi"];
  const double sigma = parameters["sigma"];
  const double nu = parameters["nu"];
  const double rho = parameters["rho"];
  std::mt19937_64 random(7);
  std::normal_distribution<> normal;
  std::student_t_distribution<> student(nu > 0 ? nu : 1);
  double arrivals = 0;
  for (int path = 0; path < paths; ++path) {
    double x = mu + sigma / std::sqrt(1 - phi * phi) * normal(random);
    double sum = 0;
    for (int t = 0; t < horizon && sum > -loss; ++t) {
      const double eps = nu > 0 ? student(random) * std::sqrt(1 - 2 / nu) : normal(random);
      sum += std::exp(x / 2) * eps;
      x = mu + phi * (x - mu) + sigma * (rho * eps + std::sqrt(1 - rho * rho) * normal(random));
    }
    arrivals += sum <= -loss ? 1 : 0;
  }
  return arrivals / paths;
}

/// Each observation confines the state to an interval, on which the midpoint rule is accurate.
/// A missing one only lengthens the next transition.
std::pair<double, double> bounded_noise_filter(double phi, double sigma, double width,
                                               std::span<const Observation> data) {
  constexpr int kNodes = 100;
  std::vector<double> nodes{0};
  std::vector<double> mass{1};
  double pull = 1;
  double variance = sigma * sigma / (1 - phi * phi);
  double log_likelihood = 0;
  for (const Observation& observation : data) {
    pull *= phi;
    variance = phi * phi * variance + sigma * sigma;
    if (std::isnan(observation.y)) {
      continue;
    }
    std::vector<double> next_nodes(kNodes);
    std::vector<double> next_mass(kNodes);
    for (int i = 0; i < kNodes; ++i) {
      next_nodes[i] = observation.y + width * ((2.0 * i + 1) / kNodes - 1);
      for (std::size_t j = 0; j < nodes.size(); ++j) {
        next_mass[i] +=
            mass[j] * normal_density(next_nodes[i] - pull * nodes[j], std::sqrt(variance)) / kNodes;
      }
    }
    const double evidence = std::reduce(next_mass.begin(), next_mass.end());
    log_likelihood += std::log(evidence);
    for (double& each : next_mass) {
      each /= evidence;
    }
    nodes = next_nodes;
    mass = next_mass;
    pull = 1;
    variance = 0;
  }
  return {log_likelihood, std::inner_product(nodes.begin(), nodes.end(), mass.begin(), 0.0)};
}

}  // namespace svpf::test
