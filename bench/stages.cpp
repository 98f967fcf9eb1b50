// Each kernel on its own.
#include <cmath>
#include <random>

#include "bench/benchmarks.hpp"
#include "host/backends/factory/factory.hpp"
#include "host/learning/refresh.hpp"
#include "host/text/names.hpp"

namespace svpf::bench {
namespace {

using detail::Cloud;
using detail::Step;
using Datum = detail::Datum<double>;

/// Repeating it makes the weights drift, but a pass does the same work whatever they are.
constexpr Step kStep{
    .now = Datum::of(0.7), .previous = Datum::of(-0.4), .risk = true, .offset = 1U << 31};

const detail::Theta<double> kTheta{kMu, std::log((1 + kPhi) / (1 - kPhi)), 2 * std::log(kSigma)};

/// A cloud about the true parameters, with the uneven weights of one observation, and ancestors.
std::unique_ptr<Cloud> make_cloud(BackendKind kind, detail::Setup setup) {
  setup.bandwidth = 0.1;
  setup.fixed = kTheta;
  auto backend = detail::make_cloud(builtin_model("sv"), setup, {kind});
  std::mt19937 random(1);
  std::uniform_real_distribution<> offset(-0.3, 0.3);
  std::vector<double> column(setup.particles);
  for (int k = 0; setup.learns && k < 3; ++k) {
    std::generate(column.begin(), column.end(), [&] { return kTheta[k] + offset(random); });
    backend->write(1 + k, column);
  }
  backend->start();
  backend->measure({});
  backend->advance({.now = Datum::of(1.5)});
  backend->select(kStep);
  backend->collect();
  return backend;
}

void add_stage(const std::string& name, BackendKind kind, detail::Setup setup, double bytes,
               const std::function<void(Cloud&)>& stage) {
  add(name, detail::name_of(kind), [=](benchmark::State& state, std::uint32_t particles) mutable {
    setup.particles = particles;
    const auto backend = make_cloud(kind, setup);
    while (state.KeepRunning()) {
      state.SetIterationTime(backend->time([&] { stage(*backend); }));
      backend->collect();
    }
    count(state, particles, 1, bytes);
  });
}

void add_advance(const std::string& name, BackendKind kind, bool learns, double bytes,
                 bool Step::*choice = nullptr) {
  add_stage(name, kind, {.learns = learns}, bytes, [choice, step = kStep](Cloud& backend) mutable {
    ++step.index;
    if (choice != nullptr) {
      step.jitter = step.*choice = true;
    }
    backend.advance(step);
  });
}

/// The quadrature's "particles" are its filters, which read twelve bytes of each sample.
void refresh(benchmark::State& state, BackendKind kind, std::uint32_t particles, bool scatter) {
  const auto backend = make_cloud(kind, {.particles = particles, .learns = true});
  detail::Theta<float> theta{};
  std::copy(kTheta.begin(), kTheta.end(), theta.begin());
  const std::vector thetas(
      detail::LikelihoodMethod::of(*builtin_model("sv")).population_size(3, particles), theta);
  std::vector<detail::Sample> samples;
  for (const Observation& observation : returns(true)) {
    samples.push_back({Datum::of(observation.y).as<float>(), detail::kCalmDepth});
  }
  std::vector<std::uint32_t> starts;
  for (std::size_t k = 0; k <= thetas.size(); ++k) {
    starts.push_back(static_cast<std::uint32_t>(k * particles / thetas.size()));
  }
  const auto source = detail::make_likelihoods(builtin_model("sv"), {kind});
  const auto integrate = [&] { source->integrate(thetas, samples, {}); };
  const auto draw = [&] { backend->scatter(thetas, source->resident(), starts, 0); };
  integrate();
  while (state.KeepRunning()) {
    state.SetIterationTime(scatter ? backend->time(draw) : source->time(integrate));
  }
  if (scatter) {
    count(state, particles, 1, 20);
  } else {
    count(state, static_cast<double>(thetas.size()), static_cast<double>(samples.size()), 12);
  }
}

}  // namespace

void add_stages(BackendKind kind) {
  add_advance("advance_fixed", kind, false, 16);
  add_advance("advance_learning", kind, true, 28);
  add_advance("advance_gather_jitter", kind, true, 40, &Step::resample);
  add_advance("advance_guided_jitter", kind, true, 40, &Step::guided);
  add_stage("start", kind, {}, 8, [](Cloud& backend) { backend.start(); });
  add_stage("measure", kind, {.learns = true}, 20,
            [](Cloud& backend) { backend.measure_covariance(); });
  add_stage("look_ahead", kind, {.learns = true}, 20,
            [](Cloud& backend) { backend.look_ahead(kStep); });
  for (const auto& [name, scheme] : detail::names(Resampling{})) {
    add_stage("resample_" + name, kind, {.resampling = scheme}, 8,
              [](Cloud& backend) { backend.select(kStep); });
  }
  for (const bool scatter : {false, true}) {
    add(scatter ? "scatter" : "quadrature", detail::name_of(kind),
        [=](benchmark::State& state, std::uint32_t particles) {
          refresh(state, kind, particles, scatter);
        });
  }
}

}  // namespace svpf::bench
