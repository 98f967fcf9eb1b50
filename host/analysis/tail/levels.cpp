#include "host/analysis/tail/levels.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/text/message.hpp"

namespace svpf::detail {
namespace {

/// The share that minimises variance times cost is near 0.2, and the minimum is flat.
constexpr double kAim = 0.25;
constexpr double kSmallest = 1e-40;
constexpr int kMostAttempts = 250;

/// The pilot's paths are all of one replicate. Returns how many reach `importance`.
std::uint32_t try_level(Trials& trials, std::uint32_t size, float importance) {
  trials.climb(Brood::Kind::even, {size}, importance);
  return trials.sift({.room = Groups::packed({size})})[0].kept;
}

double median_importance(const Trials& trials) {
  std::vector<Trial> paths = trials.parents(0, 500);
  const auto middle = paths.begin() + std::ssize(paths) / 2;
  std::nth_element(paths.begin(), middle, paths.end(),
                   [](const Trial& a, const Trial& b) { return a.importance() < b.importance(); });
  return paths.empty() ? PathPlan::kLowest : middle->importance();
}

}  // namespace

std::vector<Level> choose_levels(Trials& trials, std::uint32_t particles) {
  const std::uint32_t size = std::clamp(particles / 16, std::min(particles, 1000U), 1U << 16);
  trials.restart(true);
  // One tick gives each its first importance.
  trials.promote(Groups::packed({try_level(trials, size, PathPlan::kLowest)}));

  std::vector<Level> levels;
  double importance = median_importance(trials);
  double stride = std::max(-std::log(kAim), -0.02 * importance);
  double since_level = 1;
  double chance = 1;
  for (int attempt = 0; attempt < kMostAttempts; ++attempt) {
    const float next =
        importance + stride < 0 ? static_cast<float>(importance + stride) : PathPlan::kReached;
    const std::uint32_t risen = try_level(trials, size, next);
    const double share = static_cast<double>(risen) / size;
    if (share < kAim / 4 && std::min(stride, -importance) > 0.2) {
      stride = std::min(stride, -importance) / 2.5;
      continue;
    }
    since_level *= std::max(share, 0.5 / size);
    if (risen == 0 || next == PathPlan::kReached) {
      break;
    }
    if (chance *= share; chance < kSmallest) {
      throw FilterError(message(
          "the probability is below 1e-40, the least that svpf estimates; check that <loss> is in "
          "the units of the returns"));
    }
    if (since_level < 1.6 * kAim) {
      levels.push_back({next, std::exchange(since_level, 1)});
    }
    trials.promote(Groups::packed({risen}));
    importance = next;
    stride *= std::clamp(std::log(kAim / since_level) / std::min(std::log(share), -1e-3), 0.3, 3.0);
  }
  levels.push_back({PathPlan::kReached, since_level});
  trials.restart(false);
  return levels;
}

}  // namespace svpf::detail
