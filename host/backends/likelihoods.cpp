#include "host/backends/likelihoods.hpp"

#include <Eigen/Core>
#include <Eigen/LU>
#include <algorithm>

namespace svpf::detail {
namespace {

Eigen::Vector2d mean_of(const NormalPair<float>& pair) {
  return {pair.x, pair.b};
}

Eigen::Matrix2d covariance_of(const NormalPair<float>& pair) {
  return Eigen::Matrix2d{{pair.xx, pair.xb}, {pair.xb, pair.bb}};
}

}  // namespace

void Likelihoods::smooth_in_parts(std::span<const Theta<float>> thetas,
                                  std::span<const Sample> samples, const ShapeSink& take) {
  constexpr std::size_t kGridsAtOnce = 250'000;  // of 1 KB each
  smooth_by_thetas(thetas, samples, kGridsAtOnce, take);
}

void Likelihoods::smooth_by_thetas(std::span<const Theta<float>> thetas,
                                   std::span<const Sample> samples, std::size_t laws,
                                   const ShapeSink& take) {
  const std::size_t batch = std::max<std::size_t>(laws / samples.size(), 1);
  for (std::size_t first = 0; first < thetas.size(); first += batch) {
    const auto some = thetas.subspan(first, std::min(batch, thetas.size() - first));
    take(smooth(some, samples), 0, samples.size());
  }
}

std::vector<Shape> smooth_normals(std::span<const NormalLaw<float>> laws, std::size_t steps) {
  std::vector<Shape> shapes(laws.size());
  Eigen::Vector2d mean = Eigen::Vector2d::Zero();
  Eigen::Matrix2d covariance = Eigen::Matrix2d::Zero();
  for (std::size_t i = laws.size(); i-- > 0;) {
    const auto& [now, next, cross] = laws[i];
    if ((i + 1) % steps == 0) {
      mean = mean_of(now);
      covariance = covariance_of(now);
    } else {
      // The ridge is for a second state without noise.
      const Eigen::Matrix2d predicted =
          covariance_of(next) + 1e-7 * next.xx * Eigen::Matrix2d::Identity();
      const Eigen::Matrix2d gain =
          Eigen::Matrix2d{{cross[0], cross[1]}, {cross[2], cross[3]}} * predicted.inverse();
      mean = mean_of(now) + gain * (mean - mean_of(next));
      covariance =
          covariance_of(now) + gain * (covariance - covariance_of(next)) * gain.transpose();
    }
    const auto variance = static_cast<float>(covariance(0, 0));
    shapes[i] = {static_cast<float>(mean[0]), {0, variance, 0, 3 * variance * variance}, 0};
  }
  return shapes;
}

}  // namespace svpf::detail
