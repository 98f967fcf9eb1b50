#include "host/compare/runs.hpp"

#include <chrono>
#include <cmath>
#include <numbers>
#include <utility>

#include "host/backends/reference/plain_quadrature.hpp"
#include "host/model/data.hpp"
#include "host/model/parameter_space.hpp"

namespace svpf::detail {
namespace {

// With an sd from ten seeds, sound runs differ by six sds about once in 5,000.
constexpr int kSeeds = 10;
constexpr double kSds = 6;

}  // namespace

std::vector<std::string> outcome_names(const Model& model) {
  std::vector<std::string> names{"log-likelihood", "last x, mean", "last x, sd"};
  for (const Parameter& parameter : model->parameters) {
    names.emplace_back(parameter.name);
  }
  return names;
}

Outcome run_whole(const Model& model, const Options& options, Hardware hardware,
                  std::span<const Observation> data) {
  Filter filter(model, options, hardware);
  const auto began = std::chrono::steady_clock::now();
  filter.update(data);
  filter.finish();
  const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - began;
  const Summary summary = filter.summary();
  const MeanSd x = summary.last.states[0];
  Outcome outcome{
      summary.backend, summary.device, {summary.log_likelihood, x.mean, x.sd}, spent.count()};
  for (const MeanSd& parameter : summary.last.parameters) {
    outcome.values.push_back(parameter.mean);
  }
  return outcome;
}

Outcome exact_outcome(const Model& model, const Options& options,
                      std::span<const Observation> data) {
  const PlainModel& plain = *model->plain;
  PlainQuadrature filter(plain, plain.decode(ParameterSpace(*model, options).centre(), false),
                         PlainQuadrature::kExact);
  double log_likelihood = 0;
  Datum<double> previous;
  for (const Observation& observation : data) {
    const Datum<double> now = datum_of(observation);
    log_likelihood +=
        filter.update(std::exchange(previous, now), now, PlainQuadrature::kExactDepth);
  }
  const Cumulants x = filter.state();
  return {"quadrature", "", {log_likelihood, x.mean, std::sqrt(x.variance)}};
}

std::vector<Check> compare_outcomes(const Model& model, Options options, int threads,
                                    std::span<const Observation> data, const Outcome& subject,
                                    const Outcome& reference) {
  std::vector<Outcome> repeats;
  for (int k = 0; k < kSeeds; ++k) {
    ++options.seed;
    repeats.push_back(run_whole(model, options, {BackendKind::cpu, threads}, data));
  }
  const std::vector<double> equal(kSeeds, 1.0 / kSeeds);
  const std::vector<std::string> names = outcome_names(model);
  std::vector<Check> checks;
  for (std::size_t k = 0; k < names.size(); ++k) {
    const double variance =
        weighted_cumulants(equal, [&](std::size_t i) { return repeats[i].values[k]; }).variance;
    const double sd = std::numbers::sqrt2 * std::sqrt(variance * kSeeds / (kSeeds - 1));
    if (!options.fixed.contains(names[k])) {
      checks.push_back(
          {names[k], std::abs(subject.values[k] - reference.values[k]), kSds * sd + 1e-3});
    }
  }
  return checks;
}

}  // namespace svpf::detail
