// Whole jobs on the bundled example, as a user runs them.
#include <chrono>

#include "bench/benchmarks.hpp"
#include "host/backends/profile.hpp"
#include "host/text/names.hpp"
#include "svpf/likelihood.hpp"
#include "svpf/series.hpp"
#include "svpf/tail.hpp"

namespace svpf::bench {
namespace {

const std::vector<Observation>& example() {
  static const Series series = read_series(SVPF_SOURCE_DIR "/examples/eurusd.csv");
  return series.returns;
}

Filter filtered(const std::string& model, std::uint32_t particles, BackendKind backend,
                const std::vector<int>& ahead = {}) {
  Filter filter(builtin_model(model), {.particles = particles, .risk = {.ahead = ahead}},
                {backend});
  filter.update(example());
  return filter;
}

/// The counters are in seconds. On a GPU the kernels overlap both the waits and the host's work.
void time_job(benchmark::State& state, const std::function<void()>& job) {
  using Clock = std::chrono::steady_clock;
  const detail::TimeSheet sheet;
  double total = 0;
  while (state.KeepRunning()) {
    const auto began = Clock::now();
    job();
    const double seconds = std::chrono::duration<double>(Clock::now() - began).count();
    state.SetIterationTime(seconds);
    total += seconds;
  }
  constexpr auto kEach = benchmark::Counter::kAvgIterations;
  state.counters["kernels"] = {sheet.kernels, kEach};
  state.counters["waits"] = {sheet.waits, kEach};
  state.counters["host"] = {total - sheet.waits, kEach};
}

}  // namespace

void add_jobs(BackendKind backend) {
  const std::string where = detail::name_of(backend);
  // A million particles would keep the reference for an hour.
  const Sizes sizes = backend == BackendKind::reference ? Sizes{10'000} : Sizes{10'000, 1'000'000};
  for (const std::string model : {"sv", "sv2"}) {
    add("job_filter_" + model, where, sizes, [=](benchmark::State& state, std::uint32_t particles) {
      time_job(state, [&] { benchmark::DoNotOptimize(filtered(model, particles, backend)); });
    });
  }
  add("job_horizon_21", where, {10'000}, [=](benchmark::State& state, std::uint32_t particles) {
    const Filter filter = filtered("sv2", particles, backend);
    time_job(state, [&] { benchmark::DoNotOptimize(filter.forecast(21)); });
  });
  add("job_filter_sv2_ahead", where, {10'000},
      [=](benchmark::State& state, std::uint32_t particles) {
        time_job(state, [&] { filtered("sv2", particles, backend, {5, 21}); });
      });
  add("job_fit", where, {0}, [=](benchmark::State& state, std::uint32_t /*particles*/) {
    time_job(state, [&] { fit(builtin_model("sv"), example(), {}, {backend}); });
  });
  add("job_smoothing", where, sizes, [=](benchmark::State& state, std::uint32_t particles) {
    const Filter filter = filtered("sv", particles, backend);
    time_job(state, [&] { benchmark::DoNotOptimize(filter.smooth(example())); });
  });
  add("job_tail", where, sizes, [=](benchmark::State& state, std::uint32_t particles) {
    time_job(state, [&] {
      tail(builtin_model("sv"), {{"mu", kMu}, {"phi", kPhi}, {"sigma", kSigma}},
           {.horizon = 10, .loss = 15, .particles = particles}, {backend});
    });
  });
}

}  // namespace svpf::bench
