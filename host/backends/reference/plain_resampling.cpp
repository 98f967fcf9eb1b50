#include "host/backends/reference/plain_resampling.hpp"

#include <algorithm>
#include <cmath>

#include "host/model/weights.hpp"

namespace svpf::detail {

std::vector<std::uint32_t> plain_ancestors(std::vector<double> weights, const Setup& setup,
                                           const Step& step) {
  const std::uint32_t n = setup.particles;
  if (setup.resampling == Resampling::systematic) {
    return systematic(weights, n, 1 - (step.offset + 0.5) * 0x1p-32);
  }

  std::vector<std::uint32_t> ancestors;
  if (setup.resampling == Resampling::residual) {
    for (std::uint32_t i = 0; i < n; ++i) {
      const double copies = std::floor(n * weights[i] + 1e-9);
      ancestors.insert(ancestors.end(), static_cast<std::size_t>(copies), i);
      weights[i] = std::max(n * weights[i] - copies, 0.0);
    }
    ancestors.resize(std::min<std::size_t>(ancestors.size(), n));
  }

  const Stream stream{setup.seed, step.index, Purpose::resample};
  std::vector<double> positions;
  for (auto child = static_cast<std::uint32_t>(ancestors.size()); child < n; ++child) {
    positions.push_back(setup.resampling == Resampling::stratified
                            ? (child + stream.word(child) * 0x1p-32) / n
                            : static_cast<double>(stream.long_word(child)) * 0x1p-64);
  }
  const std::vector<std::uint32_t> drawn = invert(weights, positions);
  ancestors.insert(ancestors.end(), drawn.begin(), drawn.end());
  return ancestors;
}

}  // namespace svpf::detail
