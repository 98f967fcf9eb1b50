#pragma once

#include <gtest/gtest.h>

#include <cstdlib>

#include "host/backends/factory/factory.hpp"
#include "host/text/names.hpp"
#include "svpf/filter.hpp"
#include "svpf/simulate.hpp"

namespace svpf::test {

inline constexpr Hardware kCpu{BackendKind::cpu};

struct Filtered {
  std::vector<Estimate> steps;
  Summary summary;
};

inline Filtered run_on(Hardware hardware, const Model& model, const Options& options,
                       std::span<const Observation> data) {
  Filtered run;
  Filter filter(model, options, hardware);
  const auto keep = [&](const Estimate& estimate) { run.steps.push_back(estimate); };
  filter.update(data, keep);
  filter.finish(keep);
  run.summary = filter.summary();
  return run;
}

/// A test that runs once on each back end. Without a GPU the `cuda` one is skipped, or fails if
/// SVPF_REQUIRE_CUDA is set.
class OnBackend : public testing::TestWithParam<BackendKind> {
 protected:
  void SetUp() override {
    const std::string obstacle = GetParam() == BackendKind::cuda ? detail::place({}).obstacle : "";
    if (!obstacle.empty()) {
      ASSERT_EQ(std::getenv("SVPF_REQUIRE_CUDA"), nullptr) << obstacle;
      GTEST_SKIP() << obstacle;
    }
  }

  static Hardware hardware() { return {GetParam()}; }

  static Filtered run(const Options& options, std::span<const Observation> data,
                      const Model& model = builtin_model("sv")) {
    return run_on(hardware(), model, options, data);
  }
};

#define SVPF_ON_BACKENDS(Suite, ...)                                \
  INSTANTIATE_TEST_SUITE_P(On, Suite, testing::Values(__VA_ARGS__), \
                           [](const auto& info) { return svpf::detail::name_of(info.param); })
#define SVPF_ON_EVERY_BACKEND(Suite) \
  SVPF_ON_BACKENDS(Suite, BackendKind::reference, BackendKind::cpu, BackendKind::cuda)

inline detail::Names<Algorithm> sv_algorithms() {
  auto all = detail::names(Algorithm{});
  std::erase_if(all, [](const auto& entry) { return entry.second >= Algorithm::optimal_sir; });
  return all;
}

using Named = std::map<std::string, double>;

inline Named daily(const Named& more = {}) {
  Named values = more;
  values.insert({{"mu", -0.9}, {"phi", 0.95}, {"sigma", 0.25}});
  return values;
}

inline std::vector<Observation> simulated(std::size_t length, std::uint64_t seed = 1) {
  return simulate(builtin_model("sv"), daily(), length, seed).observations();
}

inline std::vector<Observation> observed(const std::vector<double>& values) {
  return Simulation{{}, values}.observations();
}

/// Every number of an estimate.
inline std::vector<double> numbers(const Estimate& estimate) {
  std::vector<double> all{estimate.ess, estimate.log_pred};
  for (const auto* group : {&estimate.states, &estimate.parameters}) {
    for (const MeanSd& value : *group) {
      all.insert(all.end(), {value.mean, value.sd});
    }
  }
  for (const CredibleInterval& band : estimate.bands) {
    all.insert(all.end(), {band.low, band.high});
  }
  if (estimate.pit && estimate.residual) {
    all.insert(all.end(), {*estimate.pit, *estimate.residual});
  }
  if (const auto& risk = estimate.risk) {
    all.insert(all.end(),
               {risk->volatility, risk->volatility_low, risk->volatility_high, risk->next.variance,
                risk->next.tails[0].value_at_risk, risk->next.tails[0].expected_shortfall});
  }
  return all;
}

inline std::vector<double> numbers(const std::vector<Estimate>& steps) {
  std::vector<double> all;
  for (const Estimate& estimate : steps) {
    const std::vector<double> row = numbers(estimate);
    all.insert(all.end(), row.begin(), row.end());
  }
  return all;
}

}  // namespace svpf::test
