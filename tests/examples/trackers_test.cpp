#include <cmath>
#include <iostream>
#include <numbers>
#include <numeric>

#include "examples/bearings.hpp"
#include "examples/dim_target.hpp"
#include "examples/phone.hpp"
#include "examples/track.hpp"
#include "tests/support/backends.hpp"

namespace svpf::test {
namespace {

using example::Track;

constexpr Hardware kOneCore{BackendKind::cpu, 1};

Simulation as_run(const example::Film& film) {
  return {.y = film.frames, .states = film.path};
}

double median(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  return values.at(values.size() / 2);
}

/// How often the 90% region holds the truth. Tracks are independent, though their steps are not.
class Coverage {
 public:
  void add(const Track& track) {
    double& share = shares_.emplace_back();
    for (std::size_t t = 0; t < track.truth.size(); ++t) {
      share += track.error(t) <= track.radius(t) ? 1 / static_cast<double>(track.truth.size()) : 0;
    }
  }

  void expect_nine_in_ten() const {
    const auto n = static_cast<double>(shares_.size());
    const double mean = std::reduce(shares_.begin(), shares_.end()) / n;
    const double squares = std::inner_product(shares_.begin(), shares_.end(), shares_.begin(), 0.0);
    const double se = std::sqrt((squares / n - mean * mean) / (n - 1));
    std::cout << "Coverage " << mean << " +- " << se << " over " << n << " tracks\n";
    EXPECT_NEAR(mean, 0.9, 3 * se);
    EXPECT_LT(se, 0.02);
  }

 private:
  std::vector<double> shares_;
};

/// The filter of a film on a grid, with the whole frame's likelihood. Returns the log-likelihood
/// ratio and the last mean column.
std::pair<double, double> film_by_quadrature(const example::Film& film) {
  constexpr int kNodes = 70;
  const double range = film.side / 6.0;
  const double middle = (film.side - 1) / 2.0;
  const double step = 10 * range / kNodes;
  const auto node = [&](int i) { return middle + (i - kNodes / 2.0) * step; };
  const auto normal = [&](double d, double sd) {
    return step * std::exp(-0.5 * square(d / sd)) / (sd * std::sqrt(2 * std::numbers::pi));
  };
  using Masses = std::array<std::array<double, kNodes>, kNodes>;
  const auto move_and_transpose = [&](const Masses& from) {
    Masses to{};
    for (int i = 0; i < kNodes; ++i) {
      for (int j = 0; j < kNodes; ++j) {
        const double mean = middle + std::sqrt(1 - square(0.6 / range)) * (node(j) - middle);
        const double chance = normal(node(i) - mean, 0.6);
        for (int k = 0; k < kNodes; ++k) {
          to[k][i] += chance * from[j][k];
        }
      }
    }
    return to;
  };
  Masses mass{};
  for (int k = 0; k < kNodes * kNodes; ++k) {
    mass[k / kNodes][k % kNodes] =
        normal(node(k / kNodes) - middle, range) * normal(node(k % kNodes) - middle, range);
  }
  double total = 0;
  double column = 0;
  for (int t = 0; t < std::ssize(film.frames); ++t) {
    mass = move_and_transpose(move_and_transpose(mass));
    total = column = 0;
    for (int k = 0; k < kNodes * kNodes; ++k) {
      double log_ratio = 0;
      for (int pixel = 0; pixel < film.side * film.side; ++pixel) {
        const auto [down, across] = std::div(pixel, film.side);
        const double far = square(across - node(k / kNodes)) + square(down - node(k % kNodes));
        const double light = 2.2 * std::exp(-far / (2 * 0.49));
        log_ratio += light * (film.frame(t)[pixel] - light / 2);
      }
      total += mass[k / kNodes][k % kNodes] *= std::exp(log_ratio);
      column += mass[k / kNodes][k % kNodes] * node(k / kNodes);
    }
  }
  return {std::log(total), column / total};
}

TEST(Arctan2, IsTheStandardOneAllRound) {
  for (int k = -100; k <= 100; ++k) {
    const double angle = k * 0.0314;
    EXPECT_NEAR(arctan2(7 * std::sin(angle), 7 * std::cos(angle)), angle, 1e-7);
  }
  EXPECT_EQ(arctan2(0.0F, 0.0F), 0);
}

TEST(DimTarget, MatchesQuadratureOnASmallImage) {
  const example::Film film(10, 12, 1);
  const auto [log_ratio, column] = film_by_quadrature(film);
  const Summary found = run_on(kOneCore, make_model(film.model()), {.particles = 200'000},
                               as_run(film).observations())
                            .summary;
  std::cout << found.log_likelihood << " against " << log_ratio << '\n';
  EXPECT_NEAR(found.log_likelihood, log_ratio, 0.06);
  EXPECT_NEAR(found.last.states[0].mean, column, 0.01);
}

TEST(DimTarget, IsFoundWhereTheBrightestPixelFails) {
  Coverage coverage;
  int found = 0;
  int bright = 0;
  for (int seed = 1; seed <= 40; ++seed) {
    const example::Film film(48, 30, seed);
    const Track track(make_model(film.model()), as_run(film), 16'000, kOneCore);
    coverage.add(track);
    const float* const last = film.frame(29);
    const auto [row, column] =
        std::div(static_cast<int>(std::max_element(last, last + 48L * 48) - last), 48);
    bright += example::distance({1.0 * column, 1.0 * row}, track.truth[29]) < 2 ? 1 : 0;
    found += track.error(29) < 2 ? 1 : 0;
  }
  std::cout << "Found in " << found << " of 40, and by the brightest pixel in " << bright << '\n';
  EXPECT_GE(found, 35);
  EXPECT_LE(bright, 10);
  coverage.expect_nine_in_ten();
}

TEST(Bearings, FollowTheTruthThroughABlindStretch) {
  const Model model = make_model(example::Bearings{});
  Coverage coverage;
  std::vector<double> errors;  // at the fifth or a later blind step in a row
  int covered = 0;
  for (int seed = 1; seed <= 60; ++seed) {
    const Simulation run = simulate(model, {}, 50, seed);
    const Track track(model, run, 10'000, kOneCore);
    coverage.add(track);
    for (std::size_t t = 0, spell = 0; t < run.y.size(); ++t) {
      const bool blind = std::min({run.y[t], run.more[t][0], run.more[t][1]}) > 7;
      if (spell = blind ? spell + 1 : 0; spell >= 5) {
        errors.push_back(track.error(t));
        covered += track.error(t) <= track.radius(t) ? 1 : 0;
      }
    }
  }
  std::cout << errors.size() << " blind steps: median error " << median(errors) << ", " << covered
            << " covered\n";
  EXPECT_GT(errors.size(), 200);
  EXPECT_LT(median(errors), 2.5);  // It moves 7.5 m in five steps.
  EXPECT_NEAR(covered / static_cast<double>(errors.size()), 0.9, 0.08);
  coverage.expect_nine_in_ten();
}

TEST(Phone, IsFoundAgainAsSoonAsItLeavesABuilding) {
  const example::Town town;
  const Model model = make_model(town.model());
  Coverage coverage;
  std::vector<double> lost;
  std::vector<double> found;
  std::vector<double> usual;
  for (int seed = 1; seed <= 80; ++seed) {
    const Simulation run = simulate(model, {}, 100, seed);
    const Track track(model, run, 10'000, kOneCore);
    coverage.add(track);
    std::size_t inside = 0;
    std::size_t outside = 0;
    for (std::size_t t = 0; t < run.y.size(); ++t) {
      const bool indoors = run.y[t] == example::Phone::kNoSignal;
      if (!indoors && inside >= 5) {
        lost.push_back(track.error(t - 1));
        found.push_back(track.error(t));
      } else if (!indoors && outside >= 5) {
        usual.push_back(track.error(t));
      }
      inside = indoors ? inside + 1 : 0;
      outside = indoors ? 0 : outside + 1;
    }
  }
  std::cout << "Median errors over " << lost.size() << " exits: " << median(lost) << " before, "
            << median(found) << " after one reading, and " << median(usual) << " outdoors\n";
  EXPECT_LT(median(found), 0.6 * median(lost));
  EXPECT_LT(median(found), 1.5 * median(usual));
  EXPECT_LT(median(usual), 3);  // one step's sd
  coverage.expect_nine_in_ten();
}

using Trackers = OnBackend;

TEST_P(Trackers, AgreeWithTheReference) {
  const example::Film film(16, 6, 1);
  const example::Town town;
  const Model bearings = make_model(example::Bearings{});
  const Model phone = make_model(town.model());
  for (const auto& [model, series] : {std::pair{make_model(film.model()), as_run(film)},
                                      {bearings, simulate(bearings, {}, 30)},
                                      {phone, simulate(phone, {}, 12)}}) {
    SCOPED_TRACE(model->name);
    // Without resampling, the back ends carry the same particles.
    const Options options{.particles = 5003, .ess_threshold = 0};
    const Summary found = run(options, series.observations(), model).summary;
    const Summary exact =
        run_on({BackendKind::reference}, model, options, series.observations()).summary;
    EXPECT_NEAR(found.log_likelihood, exact.log_likelihood, 0.01);
    EXPECT_NEAR(found.last.states[0].mean, exact.last.states[0].mean, 0.01);
    EXPECT_NEAR(found.last.states[1].mean, exact.last.states[1].mean, 0.01);
  }
}

SVPF_ON_BACKENDS(Trackers, BackendKind::cpu, BackendKind::cuda);

}  // namespace
}  // namespace svpf::test
