#include "svpf/alive.hpp"

#include "examples/bounded_noise.hpp"
#include "examples/linear_gaussian.hpp"
#include "tests/oracles/oracles.hpp"
#include "tests/oracles/rare_oracles.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/messages.hpp"

namespace svpf::test {
namespace {

const Named kBounded{{"phi", 0.9}, {"sigma", 1}, {"width", 0.1}};

class Alive : public OnBackend {
 protected:
  static AliveRun bounded(const std::vector<double>& values, AliveOptions options) {
    options.fixed = kBounded;
    options.density_bound = options.density_bound > 0 ? options.density_bound : 5;
    return alive_filter(make_model(example::BoundedNoise{}), observed(values), options, hardware());
  }

  /// The likelihood itself, not its log, must be right on average, even with very few survivors.
  static void expect_unbiased(double exact, const std::function<AliveRun(std::uint64_t)>& run) {
    constexpr int kSeeds = 600;
    double sum = 0;
    double squares = 0;
    for (std::uint64_t seed = 1; seed <= kSeeds; ++seed) {
      const double ratio = std::exp(run(seed).log_likelihood - exact);
      sum += ratio / kSeeds;
      squares += ratio * ratio / kSeeds;
    }
    const double error = std::sqrt((squares - sum * sum) / kSeeds);
    EXPECT_NEAR(sum, 1, 3.5 * error);
    EXPECT_LT(error, 0.05);
  }
};
SVPF_ON_EVERY_BACKEND(Alive);

TEST_P(Alive, RunsToTheEndWhereTheOrdinaryFilterDies) {
  const std::vector<double> values{0.3, -0.4, kMissing, 0.2, 3.6, 3.1, 2.2};
  EXPECT_TRUE(mentions(error_of<FilterError>([&] {
                         run({.particles = 200, .fixed = kBounded}, observed(values),
                             make_model(example::BoundedNoise{}));
                       }),
                       {"no particle can explain observation 5"}));

  const AliveRun alive = bounded(values, {.survivors = 200});
  const auto [log_likelihood, mean] = bounded_noise_filter(0.9, 1, 0.1, observed(values));
  EXPECT_NEAR(alive.log_likelihood, log_likelihood, 4 * std::sqrt(6 / 200.0));
  EXPECT_NEAR(alive.steps.back().states[0].mean, mean, 4 * 0.06 / std::sqrt(200.0));
  EXPECT_EQ(alive.steps[2].log_pred, 0);
  EXPECT_GT(alive.steps[4].draws, 100 * alive.steps[1].draws);
}

TEST_P(Alive, IsUnbiasedAgainstQuadrature) {
  // H / N in place of (H - 1) / (N - 1) would come out 1.7 times too high here.
  const std::vector<double> values{0.3, -0.9, 0.8};
  expect_unbiased(
      bounded_noise_filter(0.9, 1, 0.1, observed(values)).first,
      [&](std::uint64_t seed) { return bounded(values, {.survivors = 6, .seed = seed}); });
}

TEST_P(Alive, IsUnbiasedForADensityThatIsNotFlat) {
  const std::vector<Observation> data = observed({0.3, -0.9, 0.8});
  expect_unbiased(kalman(0.8, 0.6, 0.5, data).log_likelihood, [&](std::uint64_t seed) {
    return alive_filter(make_model(example::LinearGaussian{}), data,
                        {{{"phi", 0.8}, {"sigma", 0.6}, {"tau", 0.5}}, 0.8, 3, 100'000, seed},
                        hardware());
  });
}

TEST_P(Alive, StopsAtItsCapAndNamesTheObservation) {
  EXPECT_TRUE(mentions(error_of<FilterError>([] {
                         bounded({0.3, 30}, {.survivors = 10, .max_draws = 5000});
                       }),
                       {"observation 2", "5000 draws", "max_draws"}));
  EXPECT_TRUE(mentions(error_of([] { bounded({0.3}, {.density_bound = 1, .survivors = 10}); }),
                       {"above density_bound"}));
}

}  // namespace
}  // namespace svpf::test
