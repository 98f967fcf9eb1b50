// A window's end must leave no trace: not the pilot's guess, and not the way that data arrive.
#include <cmath>
#include <numbers>

#include "host/io/checkpoint/encoding.hpp"
#include "host/model/parameter_space.hpp"
#include "tests/support/backends.hpp"

namespace svpf::test {
namespace {

class Windows : public OnBackend {};
SVPF_ON_BACKENDS(Windows, BackendKind::cpu, BackendKind::cuda);

TEST_P(Windows, GiveTheSameBytesHoweverTheDataArriveAndAcrossAResume) {
  std::vector<Observation> data = simulated(75);
  data[55].y = 9;
  for (const auto& [name, fixed] : {std::pair{"sv", daily()}, {"sv", {}}, {"sv2", {}}}) {
    const Model model = builtin_model(name);
    const Options options{.particles = 4500, .fixed = fixed, .warmup = 30};
    std::vector<Estimate> pieces;
    Filter filter(model, options, hardware());
    for (std::size_t done = 0, length = 1; done < data.size(); length = length % 5 + 1) {
      const std::size_t count = std::min(length, data.size() - done);
      filter.update(std::span(data).subspan(done, count),
                    [&](const Estimate& estimate) { pieces.push_back(estimate); });
      done += count;
      if (length == 4) {
        filter =
            detail::decode_checkpoint(detail::encode_checkpoint(filter, ""), hardware(), {}).filter;
      }
    }
    EXPECT_EQ(numbers(pieces), numbers(run(options, data, model).steps)) << name;
  }
}

TEST_P(Windows, ThatThePilotLetsRunTooFarAreRunAgain) {
  // The pilot has the even tiles. The third return leaves the odd ones no weight.
  constexpr std::uint32_t kParticles = 64 * detail::kTile;
  const Model model = builtin_model("sv");
  std::vector<double> x(kParticles);
  for (std::size_t i = 0; i < x.size(); ++i) {
    x[i] = i / detail::kTile % 2 == 0 ? 1 : -1;
  }
  std::vector<detail::Step> steps;
  for (const double y : {1.0, -1.0, 4.0, 1.0, -1.0, 1.0}) {
    steps.push_back({.index = static_cast<std::uint32_t>(steps.size()),
                     .now = detail::Datum<double>::of(y),
                     .halt_below = 0.6 * kParticles,
                     .in_window = true});
  }
  const Options options{.fixed = {{"mu", 0}, {"phi", 0.999}, {"sigma", 0.01}}};
  const auto after = [&](std::size_t offered) {
    const auto cloud = detail::make_cloud(
        model, {.particles = kParticles, .fixed = detail::ParameterSpace(*model, options).centre()},
        hardware());
    cloud->write(0, x);
    detail::level_weights(*cloud, kParticles);
    cloud->advance_window(std::span(steps).first(offered));
    const std::vector<detail::Moments> moments = cloud->collect();
    EXPECT_EQ(moments.size(), 3);
    EXPECT_NEAR(moments.back().ess / kParticles, 0.5, 0.01);
    return std::pair(cloud->read(0), cloud->read(1));
  };
  EXPECT_EQ(after(6), after(3));
}

TEST_P(Windows, KeepTheirDigitsWhenLogWeightsRunFar) {
  // With next to no noise in the state nothing resamples, and the log-weights fall by 5,000.
  const std::vector<Observation> data = observed(std::vector<double>(4000, std::exp(4.5)));
  const Filtered found =
      run({.particles = 500, .fixed = {{"mu", 9}, {"phi", 0.5}, {"sigma", 1e-3}}}, data);
  EXPECT_EQ(found.summary.resamplings, 0);
  for (const Estimate& step : found.steps) {
    ASSERT_NEAR(step.log_pred, -5 - 0.5 * std::log(2 * std::numbers::pi), 5e-5);
  }
}

}  // namespace
}  // namespace svpf::test
