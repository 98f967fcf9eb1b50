#include "host/learning/likelihood_method.hpp"

#include <algorithm>
#include <cmath>

#include "host/learning/bank.hpp"
#include "host/learning/refresh.hpp"

namespace svpf::detail {
namespace {

std::size_t times_root(double factor, std::uint32_t particles, std::size_t least,
                       std::size_t most) {
  return std::clamp<std::size_t>(32 * std::lround(std::ceil(factor * std::sqrt(particles) / 32)),
                                 least, most);
}

struct GridMethod final : LikelihoodMethod {
  const char* name() const override { return "quadrature"; }
  bool exact() const override { return true; }
  std::size_t population_size(std::size_t free, std::uint32_t particles) const override {
    return times_root(0.75, particles, free > kFewParameters ? 384 : 128, 2048);
  }
  double even_enough(std::size_t free) const override { return free > kFewParameters ? 0.3 : 0.4; }
  /// Those thetas lie far out, where grids are widest, and are never kept.
  int scouting_rounds() const override { return 2; }
};

/// Its models have regimes or jumps, of which the data say little, so their posteriors are skewed.
struct WideGridMethod final : LikelihoodMethod {
  const char* name() const override { return "wide grid"; }
  bool exact() const override { return true; }
  std::size_t population_size(std::size_t free, std::uint32_t particles) const override {
    return times_root(0.75, particles, free > kFewParameters ? 768 : free > 3 ? 384 : 128, 2048);
  }
  double even_enough(std::size_t free) const override { return free > 3 ? 0.25 : 0.4; }
  bool may_bend(std::size_t free, std::size_t /*size*/) const override { return free > 3; }
  int scouting_rounds() const override { return 2; }
};

struct GaussianMethod final : LikelihoodMethod {
  const char* name() const override { return "Gaussian filter"; }
  /// It costs far less than a grid, and serves models with more parameters.
  std::size_t population_size(std::size_t free, std::uint32_t particles) const override {
    const std::size_t usual = times_root(10, particles, 512, 4096);
    // With many parameters a draw takes twice the rounds, so each is made smaller.
    return free > kManyParameters ? std::min(usual, times_root(5, particles, 1024, 2560)) : usual;
  }
  /// With so many parameters, further rounds seldom do better.
  double even_enough(std::size_t free) const override {
    return free > kManyParameters ? 0.17 : 0.25;
  }
};

struct BankMethod final : LikelihoodMethod {
  const char* name() const override { return "bank of filters"; }
  bool noisy() const override { return true; }
  std::size_t population_size(std::size_t free, std::uint32_t particles) const override {
    return times_root(free > 2 ? 4 : static_cast<double>(free), particles,
                      free > kFewParameters ? 512 : 128, 2048);
  }
  int rounds_to_arrive() const override { return 4; }
  /// Its model is likely to have parameters that the data can hardly tell apart.
  bool may_bend(std::size_t free, std::size_t size) const override {
    return free > kFewParameters || (free > 2 && size >= 512);
  }
  bool prepare(const Refresh& refresh, Population& population, int round) const override {
    // Far from the posterior, noise matters little, and may be great.
    const bool far = population.drawn_at == 0 && round < rounds_to_arrive();
    const auto [plan, hopeless] =
        tune_bank(refresh.source, population.thetas, refresh.history, far ? 0 : kMostInFilter,
                  refresh.plan(population, round));
    if (hopeless && !far) {
      return false;
    }
    refresh.source.plan(population.bank = plan);
    return true;
  }
};

}  // namespace

const LikelihoodMethod& LikelihoodMethod::of(const Binding& model) {
  static const GridMethod grid;
  static const GaussianMethod gaussian;
  static const BankMethod bank;
  static const WideGridMethod wide;
  return *std::array<const LikelihoodMethod*, 4>{&grid, &gaussian, &bank,
                                                 &wide}[model.small_filter];
}

}  // namespace svpf::detail
