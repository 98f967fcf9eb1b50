#include "host/backends/cpu/processor.hpp"

#include <fmt/format.h>
#include <sched.h>

#include <algorithm>
#include <cstdlib>
#include <string_view>
#include <thread>

#include "host/backends/cpu/parallel.hpp"
#include "svpf/errors.hpp"

#if defined(__x86_64__)
#include <xmmintrin.h>

#include "host/text/message.hpp"
#endif

namespace svpf::detail {
namespace {

#if defined(__x86_64__)

constexpr const char* kBaseline = "SSSE3";

Isa supported_isa() {
  if (!__builtin_cpu_supports("ssse3")) {
    throw InputError(message("the cpu back end needs SSSE3; use <backend=reference>"));
  }
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma") ||
      !__builtin_cpu_supports("bmi2")) {
    return Isa::baseline;
  }
  const bool wide = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
                    __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw") &&
                    __builtin_cpu_supports("avx512cd");
  return wide ? Isa::avx512 : Isa::avx2;
}

/// Sets the floating-point mode to what `change` makes of it, and returns the old one.
unsigned change_mode(auto change) {
  const unsigned old = _mm_getcsr();
  _mm_setcsr(change(old));
  return old;
}

#else

constexpr const char* kBaseline = "NEON";

Isa supported_isa() {
  return Isa::baseline;
}

unsigned change_mode(auto /*change*/) {  // AArch64 handles denormals at full speed.
  return 0;
}

#endif

}  // namespace

Isa allowed_isa() {
  const char* limit = std::getenv("SVPF_SIMD");
  const std::string_view name = limit != nullptr ? limit : "";
  if (name.empty() || name == "avx512") {
    return supported_isa();
  }
  if (name != "avx2" && name != "baseline") {
    throw InputError(fmt::format("SVPF_SIMD is '{}'; set it to avx512, avx2 or baseline", name));
  }
  return std::min(supported_isa(), name == "avx2" ? Isa::avx2 : Isa::baseline);
}

Isa best_isa(const Binding& model) {
  for (int isa = static_cast<int>(allowed_isa()); isa >= 0; --isa) {
    if (model.cpu.at(isa) != nullptr) {
      return static_cast<Isa>(isa);
    }
  }
  throw InputError(
      fmt::format("this svpf was built for one machine, and has no code for {}, which this "
                  "processor or SVPF_SIMD calls for; build it with the `release` preset",
                  isa_name(allowed_isa())));
}

const char* isa_name(Isa isa) {
  return std::array{kBaseline, "AVX2", "AVX-512"}.at(static_cast<std::size_t>(isa));
}

int thread_count(int requested) {
  if (requested > 0) {
    return requested;
  }
  // Schedulers and Dask set this to keep numerical libraries within a job's share.
  const char* limit = std::getenv("OMP_NUM_THREADS");
  if (const long threads = limit != nullptr ? std::strtol(limit, nullptr, 10) : 0; threads > 0) {
    return static_cast<int>(std::min(threads, 1024L));
  }
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0
             ? CPU_COUNT(&cores)
             : std::max(static_cast<int>(std::thread::hardware_concurrency()), 1);
}

int host_threads(const Hardware& hardware) {
  return hardware.backend == BackendKind::reference ? 1 : thread_count(hardware.threads);
}

std::string describe_cpu(const Binding& model, int threads) {
  return fmt::format("{}, {} thread{}", isa_name(best_isa(model)), threads,
                     threads == 1 ? "" : "s");
}

FlushDenormals::FlushDenormals()
    : saved_(change_mode([](unsigned mode) { return mode | 0x8040U; })) {}

FlushDenormals::~FlushDenormals() {
  change_mode([this](unsigned /*mode*/) { return saved_; });
}

}  // namespace svpf::detail
