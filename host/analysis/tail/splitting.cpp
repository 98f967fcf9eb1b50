#include "host/analysis/tail/splitting.hpp"

#include <algorithm>
#include <cmath>

#include "host/text/message.hpp"

namespace svpf::detail {
namespace {

/// The paths at a level, by replicate.
using Survivors = std::array<std::vector<Trial>, kReplicates>;

std::vector<Trial> fresh_paths(Trials& trials, std::size_t size) {
  std::vector<Trial> paths(kReplicates * size);
  for (std::size_t i = 0; i < paths.size(); ++i) {
    paths[i] = trials.fresh(static_cast<int>(i / size));
  }
  return paths;
}

void note_arrival(Replicates& replicates, const Trial& path, double weight) {
  if (path.segment != Trial::kUntraced) {
    replicates.arrivals.push_back(path);
    replicates.log_weights.push_back(std::log(weight));
  }
}

void note_arrivals(Replicates& replicates, const Survivors& survivors) {
  for (int r = 0; r < kReplicates; ++r) {
    for (const Trial& path : survivors[r]) {
      note_arrival(replicates, path,
                   replicates.estimates[r] / static_cast<double>(survivors[r].size()));
    }
  }
}

/// One level of fixed performance. The estimate (H - 1) / (N_H - 1) leaves out the last path, and
/// so must the next level.
Survivors reach_quota(Trials& trials, const Survivors& parents, const Level& level,
                      std::size_t size, Replicates& replicates) {
  constexpr std::size_t kPatience = 100;
  const std::size_t quota = std::max<std::size_t>(size / 4, 2);
  Survivors survivors;
  std::array<std::size_t, kReplicates> tried{};
  for (std::vector<Trial> paths;; paths.clear()) {
    for (int r = 0; r < kReplicates; ++r) {
      const auto lacking = static_cast<double>(quota - survivors[r].size());
      if (lacking > 0 && tried[r] > kPatience * std::max<std::size_t>(size, 100)) {
        throw FilterError(
            message("near extinction: {} of {} paths reached level {}, which is no estimate of the "
                    "probability; check <loss> and its units, or try <method=fixed-effort>",
                    survivors[r].size(), tried[r], replicates.levels_passed + 1));
      }
      const double enough = (lacking + std::sqrt(lacking)) / level.share;
      for (std::size_t i = 0; static_cast<double>(i) < enough && i < 2 * size; ++i) {
        paths.push_back(parents[r].empty() ? trials.fresh(r)
                                           : parents[r][trials.random()() % parents[r].size()]);
      }
    }
    if (paths.empty()) {
      break;
    }
    climb(trials, paths, level.score);
    for (const Trial& path : paths) {
      if (survivors[path.replicate].size() < quota) {
        ++tried[path.replicate];
        if (path.rose()) {
          survivors[path.replicate].push_back(path);
        }
      }
    }
  }
  for (int r = 0; r < kReplicates; ++r) {
    survivors[r].pop_back();
    replicates.estimates[r] *= static_cast<double>(quota - 1) / static_cast<double>(tried[r] - 1);
  }
  return survivors;
}

/// RESTART's bookkeeping. A path at level k stands for 1 / (R_1 ... R_k) of a fresh one.
class Restart {
 public:
  Restart(std::span<const Level> levels, std::size_t size, Replicates& replicates)
      : levels_(levels), replicates_(replicates), weights_{1 / static_cast<double>(size)} {
    double expected = 1;  // of the paths at a level, for each fresh one
    for (const Level& level : levels.first(levels.size() - 1)) {
      expected *= level.share;
      splits_.push_back(std::max(1, static_cast<int>(std::lround(1 / expected))));
      expected *= splits_.back();
      weights_.push_back(weights_.back() / splits_.back());
    }
  }

  /// Splits, prunes or counts a path that may have left its band, and keeps what runs on.
  void settle(Trial path, std::vector<Trial>& running) {
    // A retrial lives until it falls below the level before its own. Pruning it at its own level
    // would spend most of the work on paths that cross that level back and forth.
    path.set_band(path.level >= 2 ? levels_[path.level - 2].score : PathPlan::kFresh,
                  levels_[path.level].score);
    if (path.score() == PathPlan::kReached) {
      replicates_.estimates[path.replicate] += weights_[path.level];
      note_arrival(replicates_, path, weights_[path.level]);
    } else if (path.rose()) {
      const int copies = splits_[path.level++];
      replicates_.levels_passed = std::max<int>(replicates_.levels_passed, path.level);
      for (int copy = 0; copy < copies; ++copy) {
        settle(path, running);
        path.born = path.level;
      }
    } else if (!path.fell()) {
      running.push_back(path);
    } else if (path.born < path.level && path.score() > PathPlan::kExpired) {
      --path.level;
      settle(path, running);
    }
    if (running.size() > kMostGrowth * kReplicates / weights_[0]) {
      throw FilterError(message(
          "fixed splitting let the paths multiply beyond bounds; use <method=fixed-effort>"));
    }
  }

 private:
  static constexpr double kMostGrowth = 20;

  std::span<const Level> levels_;
  Replicates& replicates_;
  std::vector<int> splits_;
  std::vector<double> weights_;
};

}  // namespace

Replicates fixed_effort(Trials& trials, std::span<const Level> levels, std::size_t size) {
  Replicates replicates;
  replicates.estimates.fill(1);
  Survivors survivors;
  std::vector<Trial> paths = fresh_paths(trials, size);
  for (const Level& level : levels) {
    for (std::vector<Trial>& parents : survivors) {
      if (!parents.empty()) {
        share_out(parents, size, trials.random(), paths);
        parents.clear();
      }
    }
    climb(trials, paths, level.score);
    std::erase_if(paths, [](const Trial& path) { return !path.rose(); });
    replicates.levels_passed += paths.empty() ? 0 : 1;
    for (const Trial& path : paths) {
      survivors[path.replicate].push_back(path);
    }
    paths.clear();
    for (int r = 0; r < kReplicates; ++r) {
      replicates.estimates[r] *=
          static_cast<double>(survivors[r].size()) / static_cast<double>(size);
    }
  }
  note_arrivals(replicates, survivors);
  return replicates;
}

Replicates fixed_performance(Trials& trials, std::span<const Level> levels, std::size_t size) {
  Replicates replicates;
  replicates.estimates.fill(1);
  Survivors survivors;
  for (const Level& level : levels) {
    survivors = reach_quota(trials, survivors, level, size, replicates);
    ++replicates.levels_passed;
  }
  note_arrivals(replicates, survivors);
  return replicates;
}

Replicates fixed_splitting(Trials& trials, std::span<const Level> levels, std::size_t size) {
  Replicates replicates;
  Restart restart(levels, size, replicates);
  std::vector<Trial> running;
  for (const Trial& path : fresh_paths(trials, size)) {
    restart.settle(path, running);
  }
  for (std::vector<Trial> stopped; !running.empty();) {
    trials.run(running, 8);
    stopped.swap(running);
    running.clear();
    for (const Trial& path : stopped) {
      restart.settle(path, running);
    }
  }
  return replicates;
}

}  // namespace svpf::detail
