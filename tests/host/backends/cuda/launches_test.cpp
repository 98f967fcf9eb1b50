// How the CUDA back end divides its work into launches.
#include <cuda_runtime_api.h>

#include "host/model/parameter_space.hpp"
#include "tests/support/backends.hpp"

namespace {

bool refuses_cooperation = false;
int refusals = 0;

}  // namespace

// The linker sends the library's launches here, which stands in for a device that is shared.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" cudaError_t __real_cudaLaunchKernelExC(const cudaLaunchConfig_t*, const void*, void**);
extern "C" cudaError_t __wrap_cudaLaunchKernelExC(const cudaLaunchConfig_t* config,
                                                  const void* kernel, void** arguments) {
  if (refuses_cooperation && config->numAttrs > 0) {
    ++refusals;
    return cudaErrorCooperativeLaunchTooLarge;
  }
  return __real_cudaLaunchKernelExC(config, kernel, arguments);
}
// NOLINTEND(readability-identifier-naming)

namespace svpf::test {
namespace {

class Launches : public OnBackend {
 protected:
  /// The median gap between the last five filters on the GPU and on the CPU. Where rounding changes
  /// one parent, two particle filters part ways, so single gaps can be larger.
  static double bank_gap(std::size_t filters, std::uint32_t size, std::size_t steps) {
    const Model model = builtin_model("arch");
    detail::Theta<float> theta{};
    std::ranges::copy(detail::ParameterSpace(*model, {}).centre(), theta.begin());
    const std::vector thetas(filters, theta);
    std::vector<detail::Sample> samples;
    for (const double y : simulate(model, {}, steps).y) {
      samples.push_back({detail::Datum<float>::of(static_cast<float>(y)), 30});
    }
    const auto on = [&](Hardware where) {
      const auto source = detail::make_likelihoods(model, where);
      source->plan({1, size, 5});
      return source->integrate(thetas, samples, {});
    };
    std::vector<double> gaps = on(hardware());
    std::ranges::transform(gaps, on(kCpu), gaps.begin(),
                           [](double a, double b) { return std::abs(a - b); });
    gaps.erase(gaps.begin(), gaps.end() - std::min<std::ptrdiff_t>(std::ssize(gaps), 5));
    std::ranges::sort(gaps);
    return gaps[gaps.size() / 2];
  }
};
SVPF_ON_BACKENDS(Launches, BackendKind::cuda);

TEST_P(Launches, ThatAreRefusedCooperationGiveTheSameBytes) {
  const Options options{.particles = 3000, .warmup = 20};
  const std::vector<Observation> data = simulated(70);
  const Filtered together = run(options, data);
  refuses_cooperation = true;
  const Filtered apart = run(options, data);
  refuses_cooperation = false;
  EXPECT_GT(refusals, 0);
  EXPECT_EQ(numbers(apart.steps), numbers(together.steps));
}

TEST_P(Launches, ShareOutManyFilters) {
  EXPECT_LT(bank_gap(150, 128, 3), 1e-3);
}

TEST_P(Launches, ShareOutTheStepsOfLargeFilters) {
  EXPECT_LT(bank_gap(1, detail::kMostInFilter, 300), 2);
}

}  // namespace
}  // namespace svpf::test
