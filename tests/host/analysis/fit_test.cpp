// The score, the smooth likelihood, the fit and the smoother, against quadrature and Kalman.
#include <cmath>

#include "examples/linear_gaussian.hpp"
#include "svpf/likelihood.hpp"
#include "tests/oracles/oracles.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/messages.hpp"

namespace svpf::test {
namespace {

using Exact = std::function<double(const Named&)>;

Named moved(Named point, const std::string& name, double by) {
  point[name] += by;
  return point;
}

double slope(const Exact& exact, const Named& point, const std::string& name, double h = 1e-4) {
  return (exact(moved(point, name, h)) - exact(moved(point, name, -h))) / (2 * h);
}

Exact on_a_grid(std::span<const Observation> data) {
  return [data](const Named& point) { return GridFilter(point).update(data); };
}

Exact by_kalman(std::span<const Observation> data) {
  return [data](const Named& p) {
    return kalman(p.at("phi"), p.at("sigma"), p.at("tau"), data).log_likelihood;
  };
}

class Gradients : public OnBackend {
 protected:
  static void expect_right(const Model& model, const Named& pivot,
                           std::span<const Observation> data, const Exact& exact) {
    constexpr int kSeeds = 10;
    Options options{.particles = 4001, .fixed = pivot};
    std::vector<Score> scores;
    for (options.seed = 1; options.seed <= kSeeds; ++options.seed) {
      scores.push_back(tangent_filter(model, data, options, hardware()));
    }
    options.seed = 1;
    for (const auto& [name, value] : pivot) {
      double mean = 0;
      double squares = 0;
      for (const Score& score : scores) {
        mean += score.gradient.at(name) / kSeeds;
        squares += square(score.gradient.at(name)) / kSeeds;
      }
      const double se = std::sqrt((squares - mean * mean) / (kSeeds - 1));
      EXPECT_NEAR(mean, slope(exact, pivot, name), 4.5 * se) << name;  // t, 9 degrees: p = 0.0015

      const double h = 0.002 * std::abs(value);
      const std::vector<ParameterValues> points{{{name, value + h}}, {{name, value - h}}, {}};
      const std::vector<double> found = smooth_filter(model, data, points, options, hardware());
      const double score = scores[0].gradient.at(name);
      EXPECT_NEAR((found[0] - found[1]) / (2 * h), score, 0.005 * (1 + std::abs(score))) << name;
      EXPECT_NEAR(found[2], scores[0].log_likelihood, 1e-4);
    }
  }
};

TEST_P(Gradients, OfEverySvModelMatchQuadratureAndTheSmoothFilter) {
  std::vector<Observation> data = simulated(20);
  data[5].y = kMissing;
  for (const auto& [model, pivot] : {std::pair{"sv", daily()},
                                     {"sv-t", daily({{"nu", 5}})},
                                     {"sv-leverage", daily({{"rho", -0.6}})}}) {
    SCOPED_TRACE(model);
    expect_right(builtin_model(model), pivot, data, on_a_grid(data));
  }
}

TEST_P(Gradients, OfAUsersModelMatchKalman) {
  const std::vector<Observation> data = simulated(20);
  expect_right(make_model(example::LinearGaussian{}), {{"phi", 0.7}, {"sigma", 0.4}, {"tau", 0.6}},
               data, by_kalman(data));
}

TEST_P(Gradients, AwayFromThePivotTheSmoothFilterGivesTheLikelihood) {
  const std::vector<Observation> data = simulated(30);
  const std::vector<ParameterValues> points{
      {{"mu", -0.6}}, {{"phi", 0.93}, {"sigma", 0.27}}, {{"mu", -1.2}}, {{"phi", 0.96}}};
  const std::vector<double> found = smooth_filter(
      builtin_model("sv"), data, points, {.particles = 20'011, .fixed = daily()}, hardware());
  for (std::size_t k = 0; k < points.size(); ++k) {
    EXPECT_NEAR(found[k], on_a_grid(data)(daily(points[k])), 0.07);  // four sds
  }
}

SVPF_ON_EVERY_BACKEND(Gradients);

using Fits = OnBackend;

TEST_P(Fits, ReachTheExactMaximumWithItsStandardErrors) {
  const std::vector<Observation> data = simulated(250, 2);
  const Fit found = fit(builtin_model("sv"), data, {.fixed = {{"phi", 0.95}}}, hardware());
  const Named at =
      daily({{"mu", found.parameters[0].estimate}, {"sigma", found.parameters[2].estimate}});
  const Exact exact = on_a_grid(data);
  const auto bend = [&](const std::string& a, const std::string& b) {
    return -slope([&](const Named& point) { return slope(exact, point, a, 1e-3); }, at, b, 1e-3);
  };
  const double determinant =
      bend("mu", "mu") * bend("sigma", "sigma") - square(bend("mu", "sigma"));
  EXPECT_TRUE(found.converged && !found.on_boundary && found.warnings.empty());
  EXPECT_NEAR(found.log_likelihood, exact(at), 0.01);
  EXPECT_NEAR(found.aic, 4 - 2 * exact(at), 0.02);
  EXPECT_NEAR(found.bic, 2 * std::log(250) - 2 * exact(at), 0.02);
  EXPECT_NEAR(found.parameters[0].se / std::sqrt(bend("sigma", "sigma") / determinant), 1, 0.05);
  EXPECT_NEAR(found.parameters[2].se / std::sqrt(bend("mu", "mu") / determinant), 1, 0.05);
  EXPECT_NEAR(slope(exact, at, "mu") * found.parameters[0].se, 0, 0.1);
  EXPECT_NEAR(slope(exact, at, "sigma") * found.parameters[2].se, 0, 0.1);
  EXPECT_EQ(found.parameters[1].se, 0);
}

TEST_P(Fits, RecursivelyFindTheLevelOfAUsersModel) {
  // Returns of constant variance 4 are this model with phi = 0 and sigma^2 + tau^2 = 4.
  const auto data =
      simulate(builtin_model("sv"), {{"mu", std::log(4)}, {"phi", 0}, {"sigma", 1e-4}}, 2000)
          .observations();
  const Fit found =
      fit(make_model(example::LinearGaussian{}), data,
          {.fixed = {{"phi", 0}, {"sigma", 1}}, .recursive = true, .particles = 500}, hardware());
  EXPECT_NEAR(found.parameters[2].estimate, std::sqrt(3), 3 * found.parameters[2].se);
  EXPECT_LT(found.parameters[2].se, 0.06);
  EXPECT_EQ(found.path.size(), data.size());
}

TEST_P(Fits, SmoothAsForwardBackwardQuadratureDoes) {
  std::vector<Observation> data = simulated(60);
  data[20].y = kMissing;
  data[40].y = -6;
  for (const auto& [model, fixed] : {std::pair{"sv", daily()},
                                     {"sv-t", daily({{"nu", 5}})},
                                     {"sv-leverage", daily({{"rho", -0.6}})}}) {
    Filter filter(builtin_model(model), {.particles = 100, .fixed = fixed}, hardware());
    filter.update(data);
    const std::vector<Smoothed> found = filter.smooth(data);
    const std::vector<MeanSd> exact = GridFilter(fixed).smooth(data);
    for (std::size_t t = 0; t < data.size(); ++t) {
      EXPECT_NEAR(found[t].state.mean, exact[t].mean, 0.02 * exact[t].sd) << model << " " << t;
      EXPECT_NEAR(found[t].state.sd, exact[t].sd, 0.02 * exact[t].sd) << model << " " << t;
    }
  }
}

SVPF_ON_EVERY_BACKEND(Fits);

TEST(RecursiveFit, ConvergesToTheTruthOnALongSeries) {
  const Fit found =
      fit(builtin_model("sv"), simulated(50'000), {.recursive = true, .particles = 5000}, kCpu);
  EXPECT_TRUE(found.converged);
  for (const Fit::Value& value : found.parameters) {
    EXPECT_NEAR(value.estimate, daily().at(value.name), 3 * value.se) << value.name;
    EXPECT_LT(value.se, 0.04) << value.name;
  }
}

TEST(Fit, ProfilesFallAsTheStandardErrorsSay) {
  const Fit found = fit(builtin_model("sv"), simulated(1000), {.profile = true}, kCpu);
  for (const Fit::Value& value : found.parameters) {
    ASSERT_EQ(value.profile.size(), 13U);
    EXPECT_NEAR(value.profile[6].second, found.log_likelihood, 0.01);
    EXPECT_NEAR(found.log_likelihood - (value.profile[4].second + value.profile[8].second) / 2, 0.5,
                0.1);
  }
}

TEST(Fit, SaysWhenTheOptimumLiesOnABoundary) {
  std::vector<double> even(300, 1);
  for (std::size_t t = 0; t < even.size(); t += 2) {
    even[t] = -1;
  }
  const Fit found = fit(builtin_model("sv"), observed(even), {}, kCpu);
  EXPECT_TRUE(found.on_boundary);
  EXPECT_TRUE(mentions(joined(found.warnings), {"boundary", "sigma"}));
}

TEST(Fit, SaysWhenItHasNotConverged) {
  std::vector<Observation> data = simulated(4000);
  for (std::size_t t = 2000; t < data.size(); ++t) {
    data[t].y *= 5;
  }
  const Fit found =
      fit(builtin_model("sv"), data,
          {.fixed = {{"phi", 0.5}, {"sigma", 0.3}}, .recursive = true, .particles = 500}, kCpu);
  EXPECT_FALSE(found.converged);
  EXPECT_TRUE(mentions(joined(found.warnings), {"not converged"}));
}

TEST(Smoothing, EndsWhereALearningFilterDoes) {
  const std::vector<Observation> data = simulated(200);
  Filter filter(builtin_model("sv"), {.particles = 100'000}, kCpu);
  filter.update(data);
  const MeanSd filtered = filter.summary().last.states[0];
  const MeanSd smoothed = filter.smooth(data).back().state;
  EXPECT_NEAR(smoothed.mean, filtered.mean, 0.15 * filtered.sd);
  EXPECT_NEAR(smoothed.sd, filtered.sd, 0.1 * filtered.sd);
}

}  // namespace
}  // namespace svpf::test
