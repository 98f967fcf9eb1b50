// Learned parameters, against posteriors by quadrature over the parameters too.
#include <algorithm>
#include <cmath>
#include <random>
#include <set>

#include "examples/linear_gaussian.hpp"
#include "tests/oracles/oracles.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/messages.hpp"

namespace svpf::test {
namespace {

using Cell = std::pair<double, std::vector<MeanSd>>;

double log_beta_prior(double v, double a, double b) {
  return (a - 1) * std::log(1 + v) + (b - 1) * std::log(1 - v);
}

/// The density of log v, where v^2 is inverse gamma.
double log_scale_prior(double v, double shape, double scale) {
  return -2 * shape * std::log(v) - scale / (v * v);
}

/// `exact` holds the state, then the free parameters in order.
void expect_posterior(const Estimate& found, const std::vector<MeanSd>& exact,
                      double within = 0.25) {
  std::vector<MeanSd> learned = found.states;
  std::copy_if(found.parameters.begin(), found.parameters.end(), std::back_inserter(learned),
               [](const MeanSd& parameter) { return parameter.sd > 0; });
  ASSERT_EQ(learned.size(), exact.size());
  for (std::size_t k = 0; k < exact.size(); ++k) {
    EXPECT_NEAR(learned[k].mean, exact[k].mean, within * exact[k].sd) << "quantity " << k;
    EXPECT_NEAR(std::log(learned[k].sd / exact[k].sd), 0, std::log(1.4)) << "quantity " << k;
  }
}

/// The posterior of x, phi and sigma under the default prior, with mu known.
std::vector<MeanSd> exact_posterior(std::span<const Observation> data, double least_sigma,
                                    double most_sigma) {
  return box_moments({{0.4, 1}, {std::log(least_sigma), std::log(most_sigma)}}, 18,
                     [&](const std::vector<double>& at) {
                       const double sigma = std::exp(at[1]);
                       GridFilter filter({{"mu", -0.9}, {"phi", at[0]}, {"sigma", sigma}},
                                         most_sigma > 1 ? 11 : 5);
                       const double log_density = filter.update(data) +
                                                  log_beta_prior(at[0], 20, 1.5) +
                                                  log_scale_prior(sigma, 2.5, 0.025);
                       return Cell{log_density, {filter.state(), {at[0], 0}, {sigma, 0}}};
                     });
}

using Learning = OnBackend;

TEST_P(Learning, BothWarmUpsGiveTheExactPosterior) {
  const std::vector<Observation> data = simulated(40);
  const std::vector<MeanSd> exact = exact_posterior(data, 0.04, 0.9);
  for (const StartMethod start : {StartMethod::refresh, StartMethod::mcmc}) {
    const Options options{
        .particles = 20'011, .fixed = {{"mu", -0.9}}, .warmup = 40, .start = start};
    expect_posterior(run(options, data).summary.last, exact, 0.15);
  }
}

TEST_P(Learning, OfAllThreeParametersGivesTheExactPosterior) {
  const std::vector<Observation> data = simulated(70);
  // The box is in mu, log(1 - phi) and log sigma.
  const std::vector<MeanSd> exact =
      box_moments({{-3.5, 1.7}, {-6, -0.2}, {-2.9, -0.3}}, 11, [&](const std::vector<double>& at) {
        const double phi = 1 - std::exp(at[1]);
        const double sigma = std::exp(at[2]);
        GridFilter filter({{"mu", at[0]}, {"phi", phi}, {"sigma", sigma}}, 4.5);
        const double log_prior = -square((at[0] + 1) / 0.7) / 2 + at[1] +
                                 log_beta_prior(phi, 20, 1.5) + log_scale_prior(sigma, 2.5, 0.025);
        return Cell{filter.update(data) + log_prior,
                    {filter.state(), {at[0], 0}, {phi, 0}, {sigma, 0}}};
      });
  const Options options{.particles = 20'011, .priors = {{"mu", {-1, 0.7}}}, .warmup = 35};
  expect_posterior(run(options, data).summary.last, exact, 0.08);
}

TEST_P(Learning, RecoversFromAShockThatCollapsesTheCloud) {
  std::vector<Observation> data = simulated(90);
  data[69].y = -40;
  const Filtered found = run({.particles = 20'011, .fixed = {{"mu", -0.9}}, .warmup = 40}, data);
  EXPECT_TRUE(found.steps[69].events.collapse && found.steps[69].events.refresh);
  EXPECT_TRUE(mentions(joined(found.summary.warnings), {"extreme", "observation 70"}));
  expect_posterior(found.summary.last, exact_posterior(data, 0.3, 2.5));
}

TEST_P(Learning, ScoresAShockByItsExactPredictiveDensity) {
  std::vector<Observation> data = simulated(50);
  data.back().y = 25;
  std::array<double, 2> evidence{};  // without the shock, and with it
  for (int i = 0; i < 60; ++i) {
    const double sigma = 0.04 * std::exp(0.07 * i);
    GridFilter filter(daily({{"sigma", sigma}}), 11);
    const double before =
        filter.update(std::span(data).first(49)) + log_scale_prior(sigma, 2.5, 0.025);
    evidence[0] += std::exp(before);
    evidence[1] += std::exp(before + filter.update(std::span(data).last(1)));
  }
  const Options options{.particles = 5000, .fixed = {{"mu", -0.9}, {"phi", 0.95}}, .warmup = 40};
  EXPECT_NEAR(run(options, data).summary.last.log_pred, std::log(evidence[1] / evidence[0]), 0.2);
}

TEST_P(Learning, FindsTheFourthParameterOfBothExtendedModels) {
  for (const bool t : {true, false}) {
    const Model model = builtin_model(t ? "sv-t" : "sv-leverage");
    const std::string name = t ? "nu" : "rho";
    const auto data = simulate(model, daily({{name, t ? 5 : -0.6}}), 80, 2).observations();
    const auto box = t ? std::pair{-2.0, 4.6} : std::pair{-0.97, 0.97};
    const std::vector<MeanSd> exact = box_moments({box}, 24, [&](const std::vector<double>& at) {
      const double value = t ? 2 + std::exp(at[0]) : at[0];
      GridFilter filter(daily({{name, value}}), 5);
      const double prior = t ? at[0] - 0.1 * (value - 2) : log_beta_prior(value, 4, 4);
      return Cell{filter.update(data) + prior, {filter.state(), {value, 0}}};
    });
    expect_posterior(
        run({.particles = 10'007, .fixed = daily(), .warmup = 40}, data, model).summary.last,
        exact);
  }
}

TEST_P(Learning, OfAUsersModelMatchesKalman) {
  std::vector<Observation> data = simulated(80);
  for (std::size_t t = 1; t < data.size(); ++t) {
    data[t].y += 0.6 * data[t - 1].y;
  }
  const std::vector<MeanSd> exact =
      box_moments({{-1, 1}, {-2, 1}, {-2, 1}}, 30, [&](const std::vector<double>& at) {
        const double sigma = std::exp(at[1]);
        const double tau = std::exp(at[2]);
        const Kalman filter = kalman(at[0], sigma, tau, data);
        return Cell{filter.log_likelihood + log_beta_prior(at[0], 4, 2) +
                        log_scale_prior(sigma, 3, 1) + log_scale_prior(tau, 3, 1),
                    {filter.state, {at[0], 0}, {sigma, 0}, {tau, 0}}};
      });
  expect_posterior(
      run({.particles = 20'011, .warmup = 40}, data, make_model(example::LinearGaussian{}))
          .summary.last,
      exact);
}

TEST_P(Learning, DoesNotDependOnTheUnits) {
  std::vector<Observation> data = simulated(50);
  const Options options{.particles = 2000, .warmup = 30};
  const Summary small = run(options, data).summary;
  for (Observation& observation : data) {
    observation.y *= 100;
  }
  const Summary large = run(options, data).summary;
  EXPECT_NEAR(large.log_likelihood - small.log_likelihood, -20 * std::log(100), 1e-4);
  EXPECT_NEAR(large.last.states[0].mean - small.last.states[0].mean, 9.2103, 1e-4);
  for (std::size_t k = 0; k < 3; ++k) {
    EXPECT_NEAR(large.last.parameters[k].mean - small.last.parameters[k].mean, k == 0 ? 9.2103 : 0,
                1e-4);
    EXPECT_NEAR(large.last.parameters[k].sd, small.last.parameters[k].sd, 1e-4);
  }
}

SVPF_ON_EVERY_BACKEND(Learning);

TEST(KernelFilters, StayNearTheExactPosteriorOverAShortStretch) {
  const std::vector<Observation> data = simulated(60);
  const std::vector<MeanSd> exact = exact_posterior(data, 0.04, 0.9);
  for (const auto& [name, algorithm] : sv_algorithms()) {
    SCOPED_TRACE(name);
    const Options options{.particles = 100'000,
                          .algorithm = algorithm,
                          .fixed = {{"mu", -0.9}},
                          .warmup = 50,
                          .refresh = false};
    const Summary found = run_on({BackendKind::cpu}, builtin_model("sv"), options, data).summary;
    EXPECT_EQ(found.refreshes, 0U);
    expect_posterior(found.last, exact);
  }
}

/// Resampling at every step wears a cloud without jitter down to a few values, and too wide a
/// jitter cuts the parameters loose from the state, through which alone the data reach them.
TEST(KernelFilters, NeedABandwidthThatIsNeitherZeroNorLarge) {
  const Model model = builtin_model("sv");
  const std::vector<Observation> data = simulated(300, 2);
  const MeanSd exact = box_moments({{-2.6, -0.4}}, 22, [&](const std::vector<double>& at) {
    const double sigma = std::exp(at[0]);
    const double log_likelihood = GridFilter(daily({{"sigma", sigma}}), 6).update(data);
    return Cell{log_likelihood + log_scale_prior(sigma, 2.5, 0.025), {{sigma, 0}}};
  })[0];
  for (const std::optional<double> bandwidth : {std::optional<double>(), {0.0}, {0.5}, {1.0}}) {
    Filter filter(model,
                  {.particles = 100'000,
                   .algorithm = Algorithm::sir,
                   .bandwidth = bandwidth,
                   .fixed = {{"mu", -0.9}, {"phi", 0.95}},
                   .warmup = 50},
                  {BackendKind::cpu});
    filter.update(data);
    std::set<double> distinct;
    for (const std::vector<double>& particle : filter.draw(1000)) {
      distinct.insert(particle[3]);
    }
    const MeanSd found = filter.summary().last.parameters[2];
    const bool right = std::abs(found.mean - exact.mean) < 0.4 * exact.sd &&
                       std::abs(found.sd / exact.sd - 1) < 0.25 && distinct.size() > 900;
    EXPECT_EQ(right, !bandwidth) << bandwidth.value_or(NAN) << ": " << found.mean << " +- "
                                 << found.sd;
  }
}

TEST(KernelFilters, JitteringTheInterceptLeavesTheWarmUpAsItIs) {
  const auto mu = [](bool intercept) {
    const Options options{.particles = 20'000, .jitter_intercept = intercept};
    return run_on({BackendKind::cpu}, builtin_model("sv"), options, simulated(100))
        .summary.last.parameters[0];
  };
  EXPECT_NEAR(mu(true).mean, mu(false).mean, 1e-3);
  EXPECT_NEAR(mu(true).sd, mu(false).sd, 1e-3);
}

TEST(CasarinMarinPrior, GivesItsExactPosterior) {
  const std::vector<Observation> data = simulated(100, 4);
  // With phi known, 1 / (sigma beta) on (beta^2, sigma^2) is exp(mu / 2) on (mu, sigma).
  const std::vector<MeanSd> exact =
      box_moments({{-2.5, 0.5}, {0, 1.2}}, 20, [&](const std::vector<double>& at) {
        GridFilter filter({{"mu", at[0]}, {"phi", 0.8}, {"sigma", at[1]}}, 7 * at[1] / 0.6);
        return Cell{filter.update(data) + at[0] / 2, {filter.state(), {at[0], 0}, {at[1], 0}}};
      });
  const Options options{.particles = 100'000,
                        .fixed = {{"phi", 0.8}},
                        .casarin_marin_prior = true,
                        .start = StartMethod::mcmc};
  expect_posterior(run_on({BackendKind::cpu}, builtin_model("sv"), options, data).summary.last,
                   exact, 0.15);
}

/// One draw from each of `count` equally likely slices, shuffled: a few then stand for the prior.
template <class Draw>
std::vector<double> stratified(int count, std::mt19937_64& random, const Draw& draw) {
  constexpr std::size_t kEach = 100;
  std::vector<double> many(kEach * count);
  std::generate(many.begin(), many.end(), draw);
  std::sort(many.begin(), many.end());
  std::vector<double> few;
  for (std::size_t first = 0; first < many.size(); first += kEach) {
    few.push_back(many[first + random() % kEach]);
  }
  std::shuffle(few.begin(), few.end(), random);
  return few;
}

/// With the truth drawn from the prior, a right posterior covers it at exactly its stated rate.
/// SVPF_COVERAGE_SERIES asks for the long form.
TEST(Calibration, NinetyPercentIntervalsCoverTheTruth) {
  const char* asked = std::getenv("SVPF_COVERAGE_SERIES");
  const int series = asked != nullptr ? std::stoi(asked) : 150;
  const Model model = builtin_model("sv");
  std::mt19937_64 random(5);
  const auto gamma = [&](double shape) { return std::gamma_distribution<>(shape)(random); };
  const auto mus =
      stratified(series, random, [&] { return std::normal_distribution<>(0, 3)(random); });
  const auto odds = stratified(series, random, [&] { return gamma(20) / gamma(1.5); });
  const auto variances = stratified(series, random, [&] { return 0.025 / gamma(2.5); });
  std::array<int, 4> covered{};
  std::array<int, 4> in_middle_half{};
  for (int s = 0; s < series; ++s) {
    const double mu = mus[s];
    const double phi = (odds[s] - 1) / (odds[s] + 1);
    const double sigma = std::sqrt(variances[s]);
    const Simulation truth = simulate(model, {{"mu", mu}, {"phi", phi}, {"sigma", sigma}},
                                      asked != nullptr ? 500 : 130, s);
    Filter filter(model,
                  {.particles = asked != nullptr ? 100'000U : 10'000U, .priors = {{"mu", {0, 3}}}},
                  {BackendKind::cpu});
    filter.update(truth.observations());
    const auto draws = filter.draw(4000);
    const std::array actual{truth.x.back(), mu, phi, sigma};
    for (std::size_t k = 0; k < actual.size(); ++k) {
      const auto below =
          std::count_if(draws.begin(), draws.end(), [&](auto& d) { return d[k] < actual[k]; });
      covered[k] += below >= 200 && below <= 3800 ? 1 : 0;
      in_middle_half[k] += below >= 1000 && below < 3000 ? 1 : 0;
    }
  }
  std::printf("Of %d: x %d, mu %d, phi %d, sigma %d\n", series, covered[0], covered[1], covered[2],
              covered[3]);
  // Three binomial sds, which from 82 series on rule out covering every time.
  for (std::size_t k = 0; k < covered.size(); ++k) {
    EXPECT_NEAR(covered[k], 0.9 * series, 3 * std::sqrt(0.09 * series)) << k;
    EXPECT_NEAR(in_middle_half[k], 0.5 * series, 3 * std::sqrt(0.25 * series)) << k;
  }
}

}  // namespace
}  // namespace svpf::test
