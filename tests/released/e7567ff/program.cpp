// A user's program. It takes the project's folder, and runs on the best back end present.
#include <cmath>
#include <cstdio>
#include <stdexcept>

#include "models.hpp"
#include "svpf/checkpoint.hpp"
#include "svpf/choice.hpp"
#include "svpf/models/sv2.hpp"
#include "svpf/series.hpp"
#include "svpf/simulate.hpp"

namespace {

using Data = std::vector<svpf::Observation>;

void require_near(const char* what, double found, double expected, double tolerance) {
  if (!(std::abs(found - expected) <= tolerance)) {
    throw std::runtime_error(std::string(what) + " is " + std::to_string(found) + ", not " +
                             std::to_string(expected));
  }
}

/// The second gauge misses every third step.
Data gauged(Data data) {
  for (std::size_t t = 0; t < data.size(); ++t) {
    data[t].more = {t % 3 == 0 ? svpf::kMissing : data[t].y / 2};
    data[t].inputs = {0.1 * static_cast<double>(t % 4)};
  }
  return data;
}

double kalman(const Data& data, double phi) {
  double mean = 0;
  double variance = 1;
  double sum = 0;
  for (const svpf::Observation& observation : data) {
    mean *= phi;
    variance = phi * phi * variance + 1;
    for (const double y : {observation.y, observation.more[0]}) {
      if (const double gap = y - observation.inputs[0] - mean; !std::isnan(gap)) {
        sum -= 0.5 * (gap * gap / (variance + 1) + std::log(variance + 1)) + svpf::kHalfLogTwoPi;
        mean += variance / (variance + 1) * gap;
        variance /= variance + 1;
      }
    }
  }
  return sum;
}

double log_likelihood(const svpf::Model& model, const svpf::Options& options, const Data& data) {
  svpf::Filter filter(model, options);
  filter.update(data);
  return filter.summary().log_likelihood;
}

void use_own_models(const Data& data) {
  require_near("the gauges",
               log_likelihood(svpf::make_model(released::Gauges{}),
                              {.particles = 5000, .fixed = {{"phi", 0.5}}}, gauged(data)),
               kalman(gauged(data), 0.5), 0.5);
  const svpf::Options known{.particles = 5000,
                            .fixed = {{"mu", -0.5}, {"phi", 0.9}, {"sigma", 0.2}, {"nu", 6}}};
  Data raised = data;
  for (svpf::Observation& observation : raised) {
    observation.y += 1;
  }
  require_near("the derived model",
               log_likelihood(svpf::make_model(released::Shifted{}), known, raised),
               log_likelihood(svpf::builtin_model("sv-t"), known, data), 0.3);
}

void use_two_factors(const Data& data) {
  const std::array models{svpf::builtin_model("sv"), svpf::builtin_model(svpf::Sv2::name)};
  const svpf::ModelChoice choice =
      svpf::choose_model(models, data, {.particles = 2000, .warmup = 30});
  require_near("the lead", choice.ranking.at(0).lead,
               choice.ranking[0].running.back() - choice.ranking.at(1).score, 1e-9);
  const svpf::Filter& filter = choice.filters.at(choice.ranking[0].model == "sv2" ? 0 : 1);
  const svpf::Summary summary = filter.summary();
  require_near("the year", summary.periods_per_year, 252, 0);
  require_near("the pit", summary.last.pit.value(), 0.5, 0.5);
  require_near("a band", summary.last.bands.at(svpf::Sv2::sigma).low,
               filter.intervals(0.9).at(2 + svpf::Sv2::sigma).low, 0.02);
  require_near("the term structure",
               filter.term_structure(2).at(0).variance / summary.last.risk->next.variance, 1, 0.05);
  const auto paths = svpf::simulate_ahead(filter, 3, 5);
  require_near("a path", paths.at(4).states.at(0).at(2), paths[4].x.at(2), 0);
}

/// The expected values are what the release gave on loading the file, and on going on from it.
void open_a_stored_bank(const std::string& stored, const Data& data) {
  svpf::Filter filter =
      svpf::load_checkpoint(stored + "gauges.svpf", {}, svpf::make_model(released::Gauges{}));
  require_near("the stored likelihood", filter.summary().log_likelihood, -87.59866467, 1e-6);
  filter.update(std::span(data).subspan(40));
  require_near("the resumed likelihood", filter.summary().log_likelihood, -132.939, 1);
}

void word_an_error() {
  try {
    svpf::Filter(svpf::builtin_model("sv"), {.particles = 0}).finish();
  } catch (const svpf::InputError& error) {
    const auto shout = [](const svpf::Message::Part& part) { return "!" + part.option; };
    if (error.message.text(shout).starts_with("!particles")) {
      return;
    }
  }
  throw std::runtime_error("the error does not name its option");
}

}  // namespace

int main(int /*argc*/, char** argv) try {
  const std::string root = argv[1];
  const svpf::InputOptions options{.to = "2015-03-31", .drop_stale = true};
  const Data data = svpf::read_series(root + "/examples/eurusd.csv", options).returns;
  use_own_models(data);
  use_two_factors(data);
  open_a_stored_bank(root + "/tests/released/e7567ff/stored/", gauged(data));
  word_an_error();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
