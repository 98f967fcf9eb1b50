#pragma once

#include <random>

#include "diffusion.hpp"

namespace example {

/// Exact draws of `OrnsteinUhlenbeck` at random times, and their exact likelihood.
struct SampledPath {
  std::vector<double> gaps;
  std::vector<double> y;

  SampledPath(const svpf::ParameterValues& p, int count, std::uint64_t seed) {
    std::mt19937_64 random(seed);
    std::normal_distribution<> normal;
    const double sd = std::sqrt(0.5 / p.at("rate"));
    double x = sd * normal(random);
    for (int k = 0; k < count; ++k) {
      gaps.push_back(0.05 + std::exponential_distribution<>(2)(random));
      const double kept = std::exp(-p.at("rate") * gaps.back());
      x = kept * x + sd * std::sqrt(1 - kept * kept) * normal(random);
      y.push_back(p.at("level") + x + p.at("noise") * normal(random));
    }
  }

  /// By the Kalman filter, with no Euler steps.
  [[nodiscard]] double log_likelihood(const svpf::ParameterValues& p) const {
    const double stationary = 0.5 / p.at("rate");
    double mean = 0;
    double variance = stationary;
    double sum = 0;
    for (std::size_t k = 0; k < y.size(); ++k) {
      const double kept = std::exp(-p.at("rate") * gaps[k]);
      mean *= kept;
      variance = stationary + kept * kept * (variance - stationary);
      const double spread = variance + svpf::square(p.at("noise"));
      const double surprise = y[k] - p.at("level") - mean;
      sum += svpf::log_density(svpf::Normal<double>{0, std::sqrt(spread)}, surprise);
      mean += variance / spread * surprise;
      variance -= variance * variance / spread;
    }
    return sum;
  }
};

}  // namespace example
