// Filters at fixed parameters, against quadrature and the Kalman filter.
#include "examples/flight.hpp"
#include "examples/linear_gaussian.hpp"
#include "host/compare/runs.hpp"
#include "tests/oracles/oracles.hpp"
#include "tests/support/backends.hpp"

namespace svpf::test {
namespace {

constexpr std::uint32_t kParticles = 20'011;

class Likelihood : public OnBackend {
 protected:
  /// Over 20 steps the log-likelihood's sd is about 0.015 and that of the mean of x 0.006, at
  /// worst; the tolerances are four of them.
  static void expect_exact(Options options, const std::string& model = "sv") {
    options.particles = kParticles;
    std::vector<Observation> data =
        simulate(builtin_model(model), options.fixed, 20, 3).observations();
    data[8].y = kMissing;
    GridFilter exact(options.fixed);
    const double log_likelihood = exact.update(data);
    const Summary found = run(options, data, builtin_model(model)).summary;
    EXPECT_NEAR(found.log_likelihood, log_likelihood, 0.06);
    EXPECT_NEAR(found.last.states[0].mean, exact.state().mean, 0.025);
    EXPECT_NEAR(found.last.states[0].sd, exact.state().sd, 0.025);
  }

  static void expect_every_algorithm_exact(const std::string& model, const Named& fixed) {
    for (const auto& [name, algorithm] : sv_algorithms()) {
      SCOPED_TRACE(name);
      expect_exact({.algorithm = algorithm, .fixed = fixed}, model);
    }
  }
};

TEST_P(Likelihood, OfSvIsExactWithEveryAlgorithm) {
  expect_every_algorithm_exact("sv", daily());
}

TEST_P(Likelihood, OfSvTIsExactWithEveryAlgorithm) {
  expect_every_algorithm_exact("sv-t", daily({{"nu", 5}}));
}

TEST_P(Likelihood, OfSvLeverageIsExactWithEveryAlgorithm) {
  expect_every_algorithm_exact("sv-leverage", daily({{"rho", -0.7}}));
}

TEST_P(Likelihood, IsExactAtEveryThreshold) {
  for (const double threshold : {0.0, 0.5, 1.0}) {
    expect_exact({.ess_threshold = threshold, .fixed = daily()});
  }
}

TEST_P(Likelihood, IsExactWithEveryResamplingScheme) {
  for (const auto& [name, scheme] : detail::names(Resampling{})) {
    SCOPED_TRACE(name);
    expect_exact({.algorithm = Algorithm::sir, .resampling = scheme, .fixed = daily()});
  }
}

TEST_P(Likelihood, KeepsItsPrecisionNearAUnitRoot) {
  // In float32 this phi is 1, and the stationary sd, 0.707, would be infinite.
  const Named fixed{{"mu", 0}, {"phi", 1 - 1e-8}, {"sigma", 1e-4}};
  const Filtered found = run({.particles = kParticles, .fixed = fixed}, observed({kMissing, 1}));
  EXPECT_NEAR(found.steps[0].states[0].sd, std::sqrt(0.5), 0.015);
}

TEST_P(Likelihood, OfAUsersScalarModelMatchesKalman) {
  const std::vector<Observation> data = simulated(50);
  const Kalman exact = kalman(0.8, 0.4, 0.7, data);
  for (const Algorithm algorithm : {Algorithm::automatic, Algorithm::apf}) {
    const Summary found = run({.particles = kParticles,
                               .algorithm = algorithm,
                               .fixed = {{"phi", 0.8}, {"sigma", 0.4}, {"tau", 0.7}}},
                              data, make_model(example::LinearGaussian{}))
                              .summary;
    EXPECT_NEAR(found.log_likelihood, exact.log_likelihood, 0.2);  // four sds
    EXPECT_NEAR(found.last.states[0].mean, exact.state.mean, 0.02);
    EXPECT_NEAR(found.last.states[0].sd, exact.state.sd, 0.02);
  }
}

TEST_P(Likelihood, OfAUsersVectorModelFindsTheAircraftAsTheReferenceDoes) {
  const example::Flight flight(60);
  const Options options{.particles = 30'011};
  const Model model = make_model(flight.model);
  const Summary found = run(options, flight.readings, model).summary;
  const Summary expected =
      run_on({BackendKind::reference}, model, options, flight.readings).summary;
  for (const int k : {example::Terrain::east, example::Terrain::north}) {
    const auto [mean, sd] = found.last.states[k];
    EXPECT_LT(sd, 60);
    EXPECT_NEAR(mean, flight.position[k], 3 * sd);
    EXPECT_NEAR(mean, expected.last.states[k].mean, 0.3 * sd);
  }
  EXPECT_NEAR(found.last.parameters[0].mean, example::Flight::kAltimeterSd,
              3 * found.last.parameters[0].sd);
  EXPECT_NEAR(found.log_likelihood, expected.log_likelihood, 1.5);
}

SVPF_ON_EVERY_BACKEND(Likelihood);

TEST(ExactOutcome, AgreesWithADenseGridForEveryModel) {
  for (const auto& [model, fixed] : {std::pair{"sv", daily()},
                                     {"sv-t", daily({{"nu", 2.5}})},
                                     {"sv-t", daily({{"nu", 200}})},
                                     {"sv-leverage", daily({{"rho", -0.7}})}}) {
    const std::vector<Observation> data = simulated(200);
    GridFilter grid(fixed, 9);
    const std::vector<double> found =
        detail::exact_outcome(builtin_model(model), {.fixed = fixed}, data).values;
    EXPECT_NEAR(found[0], grid.update(data), 2e-4) << model;
    EXPECT_NEAR(found[1], grid.state().mean, 1e-5) << model;
    EXPECT_NEAR(found[2], grid.state().sd, 1e-5) << model;
  }
}

}  // namespace
}  // namespace svpf::test
