// A user's program. It takes the project's folder, and runs on the best back end present.
#include <cmath>
#include <cstdio>
#include <filesystem>
#include <random>
#include <stdexcept>

#include "models.hpp"
#include "svpf/alive.hpp"
#include "svpf/checkpoint.hpp"
#include "svpf/likelihood.hpp"
#include "svpf/models/sv_t.hpp"
#include "svpf/series.hpp"
#include "svpf/tail.hpp"

namespace {

using Data = std::vector<svpf::Observation>;

void require_near(const char* what, double found, double expected, double tolerance) {
  if (!(std::abs(found - expected) <= tolerance)) {
    throw std::runtime_error(std::string(what) + " is " + std::to_string(found) + ", not " +
                             std::to_string(expected));
  }
}

double log_normal(double deviation, double variance) {
  return -0.5 * (deviation * deviation / variance + std::log(variance)) - svpf::kHalfLogTwoPi;
}

double kalman(const Data& data, double phi, double sigma) {
  double mean = 0;
  double variance = 1;
  double previous = 0;
  double sum = 0;
  for (const svpf::Observation& observation : data) {
    mean = phi * mean + 0.1 * previous;
    variance = phi * phi * variance + sigma * sigma;
    sum += log_normal(observation.y - mean, variance + 1);
    mean += variance / (variance + 1) * (observation.y - mean);
    variance /= variance + 1;
    previous = observation.y;
  }
  return sum;
}

void use_own_models(const Data& data) {
  const svpf::Model model = svpf::make_model(released::Feedback{});
  const svpf::Options options{.particles = 5000, .fixed = {{"phi", 0.5}, {"sigma", 0.5}}};
  const double exact = kalman(data, 0.5, 0.5);
  svpf::Filter filter(model, options);
  filter.update(data);
  require_near("the filter", filter.summary().log_likelihood, exact, 0.3);
  require_near("the score", svpf::tangent_filter(model, data, options).gradient.at("phi"),
               (kalman(data, 0.501, 0.5) - kalman(data, 0.499, 0.5)) / 0.002, 2);
  const std::vector<svpf::ParameterValues> others{{{"phi", 0.52}}};
  require_near("the smooth filter", svpf::smooth_filter(model, data, others, options).at(0),
               kalman(data, 0.52, 0.5), 0.3);
  const svpf::Fit fit = svpf::fit(model, data, {.fixed = {{"sigma", 0.5}}});
  require_near("the fit", fit.log_likelihood, kalman(data, fit.parameters[0].estimate, 0.5), 0.01);
  const svpf::AliveOptions alive{.fixed = options.fixed, .density_bound = 0.4, .survivors = 1000};
  require_near("the alive filter", svpf::alive_filter(model, data, alive).log_likelihood, exact, 1);

  const float sd = 2;
  svpf::Filter pair(svpf::make_model(released::Pair{{&sd, 1}}), {.particles = 5000});
  pair.update(data, [](const svpf::Estimate& step) {
    require_near("a prediction", step.log_pred, log_normal(step.y, 6), 0.05);
    require_near("a state", step.states.at(1).mean, step.y / 6, 0.1);
  });
}

void use_a_builtin_model(const Data& data) {
  const svpf::Model model = svpf::builtin_model(svpf::SvT::name);
  svpf::Filter filter(model,
                      {.particles = 2000,
                       .seed = 3,
                       .resampling = svpf::Resampling::stratified,
                       .fixed = {{"mu", -0.5}, {"phi", 0.9}, {"sigma", 0.2}},
                       .priors = {{"nu", {2, 0.2}}},
                       .warmup = 30,
                       .risk = {.levels = {0.95}}},
                      svpf::Hardware{svpf::BackendKind::automatic, 1});
  double sum = 0;
  filter.update(data, [&](const svpf::Estimate& step) { sum += step.log_pred; });
  filter.finish();
  const svpf::Summary summary = filter.summary();
  const svpf::Risk risk = summary.last.risk.value();
  require_near("the sum", sum, summary.log_likelihood, 1e-9);
  require_near("the forecast", filter.forecast(1).tails.at(0).value_at_risk,
               risk.next.tails.at(0).value_at_risk, 0.03);
  require_near("the smoothed end", filter.smooth(data).back().volatility, risk.volatility, 0.3);
  require_near("a draw's phi", filter.draw(3).at(2).at(2), 0.9, 1e-5);
  const svpf::TailOptions event{
      .horizon = 1, .loss = risk.next.tails[0].value_at_risk, .particles = 4096};
  require_near("the tail", svpf::tail(filter, event).probability, 0.05, 0.015);
  require_near("a simulation", svpf::simulate(model, {{"mu", 4}, {"sigma", 1e-3}}, 5).x.at(4), 4,
               0.1);

  const std::string path = std::filesystem::temp_directory_path() /
                           ("released-" + std::to_string(std::random_device()()) + ".svpf");
  svpf::save_checkpoint(filter, path);
  const double loaded = svpf::load_checkpoint(path).summary().log_likelihood;
  std::filesystem::remove(path);
  require_near("the loaded filter", loaded, sum, 1e-9);
}

/// The expected values are what the release gave on loading the file, and on going on from it.
void open_a_stored_filter(const std::string& root, const Data& data) {
  svpf::Filter filter = svpf::load_checkpoint(root + "/tests/released/stored/feedback.svpf", {},
                                              svpf::make_model(released::Feedback{}));
  require_near("the stored likelihood", filter.summary().log_likelihood, -10.97658014, 1e-6);
  filter.update(std::span(data).subspan(40));
  require_near("the resumed likelihood", filter.summary().log_likelihood, -37.706, 0.5);
}

}  // namespace

int main(int /*argc*/, char** argv) try {
  const std::string root = argv[1];
  const Data data = svpf::read_series(root + "/examples/eurusd.csv", {.to = "2015-03-31"}).returns;
  use_own_models(data);
  use_a_builtin_model(data);
  open_a_stored_filter(root, data);
  try {
    svpf::builtin_model("no such model");
  } catch (const svpf::InputError&) {
    return 0;
  }
  return 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
