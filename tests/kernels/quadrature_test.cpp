#include <cmath>

#include "host/learning/refresh.hpp"
#include "tests/support/backends.hpp"

namespace svpf::test {
namespace {

using Grids = OnBackend;

/// With a gap and a crash, and long enough that a GPU smooths it in two segments.
std::vector<detail::Sample> troubled_samples() {
  std::vector<detail::Sample> samples;
  for (const Observation& observation : simulated(140)) {
    samples.push_back(
        {detail::Datum<float>::of(static_cast<float>(observation.y)), detail::kCalmDepth});
  }
  samples[128].datum.y[0] = -6;
  detail::deepen(std::span(samples).first(129));
  samples[127].datum = {};
  return samples;
}

detail::Theta<float> theta_of(double phi, double sigma) {
  return {-0.9F, static_cast<float>(2 * std::atanh(phi)), static_cast<float>(2 * std::log(sigma))};
}

// These lie on both sides of each limit of the convolution, and have from 13 to 256 nodes.
TEST_P(Grids, AgreeWithThePlainSumAtAnyPersistenceAndNoise) {
  std::vector<detail::Theta<float>> thetas;
  for (const double phi : {-0.6, 0.0, 0.55, 0.7, 0.85, 0.97, 0.999}) {
    for (const double sigma : {0.04, 0.3, 0.8, 2.0}) {
      thetas.push_back(theta_of(phi, sigma));
    }
  }
  const auto integrate = [&](Hardware on) {
    return detail::make_likelihoods(builtin_model("sv"), on)
        ->integrate(thetas, troubled_samples(), {});
  };
  const std::vector<double> found = integrate(hardware());
  const std::vector<double> expected = integrate({BackendKind::reference});
  for (std::size_t k = 0; k < thetas.size(); ++k) {
    EXPECT_NEAR(found[k], expected[k], 5e-3) << k;
  }
}

// A fit takes second differences of the log-likelihood, so its error must be smooth in theta.
TEST_P(Grids, ErrAlikeAtNeighbouringParameters) {
  std::vector<detail::Sample> samples;
  for (const Observation& observation : simulated(1000)) {
    samples.push_back(
        {detail::Datum<float>::of(static_cast<float>(observation.y)), detail::kCalmDepth});
  }
  std::vector<detail::Theta<float>> thetas(16);
  for (int k = 0; k < 16; ++k) {
    thetas[k] = theta_of(0.95, 0.25 + 0.001 * k);
  }
  const auto integrate = [&](Hardware on) {
    return detail::make_likelihoods(builtin_model("sv"), on)->integrate(thetas, samples, {});
  };
  const std::vector<double> found = integrate(hardware());
  const std::vector<double> expected = integrate({BackendKind::reference});
  for (std::size_t k = 1; k < thetas.size(); ++k) {
    EXPECT_NEAR(found[k] - expected[k], found[0] - expected[0], 5e-4) << k;
  }
}

TEST_P(Grids, SmoothAcrossSegmentsAsTheReferenceDoesInOne) {
  const std::vector thetas{theta_of(0.95, 0.25), theta_of(0.5, 0.6)};
  const auto smooth = [&](Hardware on) {
    return detail::make_likelihoods(builtin_model("sv"), on)->smooth(thetas, troubled_samples());
  };
  const std::vector<detail::Shape> found = smooth(hardware());
  const std::vector<detail::Shape> expected = smooth({BackendKind::reference});
  ASSERT_EQ(found.size(), expected.size());
  for (std::size_t i = 0; i < found.size(); ++i) {
    EXPECT_NEAR(found[i].origin + found[i].powers[0], expected[i].origin + expected[i].powers[0],
                1e-3)
        << i;
    EXPECT_NEAR(found[i].powers[1], expected[i].powers[1], 1e-3) << i;
  }
}

SVPF_ON_BACKENDS(Grids, BackendKind::cpu, BackendKind::cuda);

}  // namespace
}  // namespace svpf::test
