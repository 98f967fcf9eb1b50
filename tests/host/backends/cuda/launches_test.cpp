// How the CUDA back end divides its work into launches.
#include "host/model/parameter_space.hpp"
#include "tests/support/backends.hpp"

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

TEST_P(Launches, ShareOutManyFilters) {
  EXPECT_LT(bank_gap(4200, 128, 3), 1e-3);
}

TEST_P(Launches, ShareOutTheStepsOfLargeFilters) {
  EXPECT_LT(bank_gap(1, detail::kMostInFilter, 300), 2);
}

}  // namespace
}  // namespace svpf::test
