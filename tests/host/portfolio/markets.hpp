// Markets of normal series, with an sd of 1 that the filters know.
#pragma once

#include <random>

#include "svpf/portfolio.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/messages.hpp"
#include "tests/support/series_files.hpp"

namespace svpf::test {

inline constexpr double kNormalVar = 2.32635;
inline constexpr double kNormalEs = 2.66521;
inline const Options kKnown{.particles = 1000, .fixed = {{"mu", 0}, {"phi", 0.5}, {"sigma", 0.01}}};

/// Series "A", "B" and "C", of which each pair has this correlation.
inline std::vector<NamedSeries> normal_market(double correlation, int days = 1500) {
  std::mt19937_64 random(1);
  std::normal_distribution<> normal;
  std::vector<NamedSeries> market{{"A"}, {"B"}, {"C"}};
  for (int t = 0; t < days; ++t) {
    const double common = std::sqrt(correlation) * normal(random);
    for (NamedSeries& each : market) {
      each.returns.push_back(
          {common + std::sqrt(1 - correlation) * normal(random), trading_day(t)});
    }
  }
  return market;
}

inline Portfolio filtered_market(const std::vector<NamedSeries>& market,
                                 const std::string& store = "") {
  return {builtin_model("sv"), market, kKnown, {store}, kCpu};
}

using Holdings = std::vector<Holding>;

}  // namespace svpf::test
