#pragma once

#include <benchmark/benchmark.h>

#include <functional>
#include <string>
#include <vector>

#include "svpf/filter.hpp"

namespace svpf::bench {

using Sizes = std::vector<std::int64_t>;
using Body = std::function<void(benchmark::State&, std::uint32_t particles)>;

/// Registers "name/backend/particles" for each size. The body reports its own times.
void add(const std::string& name, const std::string& backend, const Sizes& sizes, const Body& body);
/// The same from 2^14 to 2^24 particles.
void add(const std::string& name, const std::string& backend, const Body& body);

/// `bytes` is the least that `steps` must read and write for one particle.
void count(benchmark::State& state, double particles, double steps, double bytes);

/// The parameters of the simulated returns, and of the filters that fix them.
inline constexpr double kMu = -0.9;
inline constexpr double kPhi = 0.97;
inline constexpr double kSigma = 0.16;
inline constexpr std::size_t kStepsAtOnce = 48;

/// The same returns for every benchmark: those of the warm-up, or the `kStepsAtOnce` after it.
std::span<const Observation> returns(bool warm_up);

void add_futures(BackendKind backend);
void add_jobs(BackendKind backend);
void add_stages(BackendKind backend);
void add_steps(BackendKind backend);
void add_gpu_baselines();

}  // namespace svpf::bench
