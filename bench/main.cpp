#include <exception>
#include <iostream>

#include "bench/benchmarks.hpp"
#include "host/backends/cpu/processor.hpp"
#include "host/backends/cuda/cuda.hpp"
#include "host/backends/factory/placement.hpp"
#include "svpf/simulate.hpp"

namespace svpf::bench {

void add(const std::string& name, const std::string& backend, const Sizes& sizes,
         const Body& body) {
  const auto guarded = [body](benchmark::State& state) {
    try {
      body(state, static_cast<std::uint32_t>(state.range(0)));
    } catch (const std::exception& error) {
      state.SkipWithError(error.what());
    }
  };
  benchmark::RegisterBenchmark((name + "/" + backend).c_str(), guarded)
      ->ArgsProduct({sizes})
      ->UseManualTime()
      ->Unit(benchmark::kMicrosecond);
}

void add(const std::string& name, const std::string& backend, const Body& body) {
  add(name, backend, {1 << 14, 1 << 16, 1 << 18, 1 << 20, 1 << 22, 1 << 24}, body);
}

void count(benchmark::State& state, double particles, double steps, double bytes) {
  using benchmark::Counter;
  state.counters["steps"] = steps;
  state.counters["particles"] = {particles * steps, Counter::kIsIterationInvariantRate};
  state.counters["bytes"] = {particles * steps * bytes, Counter::kIsIterationInvariantRate};
}

std::span<const Observation> returns(bool warm_up) {
  static const std::size_t warmup = Options().warmup;
  static const std::vector<Observation> all =
      simulate(builtin_model("sv"), {{"mu", kMu}, {"phi", kPhi}, {"sigma", kSigma}},
               warmup + kStepsAtOnce)
          .observations();
  return warm_up ? std::span(all).first(warmup) : std::span(all).subspan(warmup);
}

}  // namespace svpf::bench

int main(int argc, char** argv) {
  using namespace svpf;
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) {
    return 2;
  }
  std::vector<BackendKind> backends{BackendKind::cpu, BackendKind::reference};
  const std::string obstacle = detail::place({}).obstacle;
  if (obstacle.empty()) {
    backends.insert(backends.begin(), BackendKind::cuda);
    benchmark::AddCustomContext("gpu", detail::find_gpus().gpus.front().name);
#if defined(SVPF_WITH_CUDA)
    bench::add_gpu_baselines();
#endif
  } else {
    std::cerr << "No GPU benchmarks: " << obstacle << '\n';
  }
  benchmark::AddCustomContext("cpu",
                              detail::describe_cpu(*builtin_model("sv"), detail::thread_count(0)));
  for (const BackendKind backend : backends) {
    bench::add_jobs(backend);
    bench::add_steps(backend);
    bench::add_stages(backend);
    bench::add_futures(backend);
  }
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
