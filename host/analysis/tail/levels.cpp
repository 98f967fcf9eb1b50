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

float median_score(std::vector<Trial> paths) {
  const auto middle = paths.begin() + std::ssize(paths) / 2;
  std::nth_element(paths.begin(), middle, paths.end(),
                   [](const Trial& a, const Trial& b) { return a.score() < b.score(); });
  return middle->score();
}

}  // namespace

void share_out(std::span<const Trial> parents, std::size_t count, std::mt19937_64& random,
               std::vector<Trial>& children) {
  const std::size_t offset = random() % parents.size();
  for (std::size_t i = 0; i < count; ++i) {
    children.push_back(parents[(offset + i * parents.size()) / count]);
  }
}

void climb(Trials& trials, std::span<Trial> paths, float score) {
  for (Trial& path : paths) {
    path.set_band(PathPlan::kFresh, score);
  }
  trials.run(paths, 12);
}

std::vector<Level> choose_levels(Trials& trials, std::uint32_t particles) {
  const std::size_t size = std::clamp(particles / 16, std::min(particles, 1000U), 1U << 16);
  std::vector<Trial> survivors(size);
  std::generate(survivors.begin(), survivors.end(), [&] { return trials.fresh(kReplicates); });
  climb(trials, survivors, PathPlan::kLowest);  // One tick gives each its first score.

  std::vector<Level> levels;
  double score = median_score(survivors);
  double stride = std::max(-std::log(kAim), -0.02 * score);
  double since_level = 1;
  double chance = 1;
  for (int attempt = 0; attempt < kMostAttempts; ++attempt) {
    const float next = score + stride < 0 ? static_cast<float>(score + stride) : PathPlan::kReached;
    std::vector<Trial> paths;
    share_out(survivors, size, trials.random(), paths);
    climb(trials, paths, next);
    std::erase_if(paths, [](const Trial& path) { return !path.rose(); });
    const double share = static_cast<double>(paths.size()) / static_cast<double>(size);
    if (share < kAim / 4 && std::min(stride, -score) > 0.2) {
      stride = std::min(stride, -score) / 2.5;
      continue;
    }
    since_level *= std::max(share, 0.5 / static_cast<double>(size));
    if (paths.empty() || next == PathPlan::kReached) {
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
    survivors = std::move(paths);
    score = next;
    stride *= std::clamp(std::log(kAim / since_level) / std::min(std::log(share), -1e-3), 0.3, 3.0);
  }
  levels.push_back({PathPlan::kReached, since_level});
  return levels;
}

}  // namespace svpf::detail
