// The second half of a round of splitting: which of the paths that have stopped are kept.
#pragma once

#include "kernels/paths/brood.hpp"

namespace svpf::detail {

/// What a sieve found in one replicate.
struct SiftResult {
  double gain;            ///< fixed splitting: the weight that has reached the loss
  std::uint32_t kept;     ///< whether or not there was room for them
  std::uint32_t tried;    ///< the paths up to the one that filled the room
  std::uint32_t running;  ///< fixed splitting: those kept that have further to go
  std::uint32_t level;    ///< fixed splitting: the highest of those
  std::uint32_t overflowed;

  [[nodiscard]] SVPF_HD SiftResult operator+(const SiftResult& other) const {
    return {gain + other.gain,
            kept + other.kept,
            tried + other.tried,
            running + other.running,
            level > other.level ? level : other.level,
            overflowed + other.overflowed};
  }
};

/// A level of fixed splitting. A path on rung k stands for 1 / (R_1 ... R_k) of a fresh one.
struct Rung {
  float importance;      ///< at which a path leaves it upwards
  std::uint32_t splits;  ///< into how many
  double weight;
};

struct Sieve {
  /// Levels are at most 0.4 likely, and the probability is at least 1e-40.
  static constexpr int kMostRungs = 104;
  /// More copies than this of one path exceed any room.
  static constexpr std::uint32_t kMostCopies = 1U << 20;

  Groups room;           ///< where the paths that are kept go
  bool restart = false;  ///< split and prune by RESTART; otherwise keep the paths that rose
  std::array<Rung, kMostRungs> rungs{};

  /// What one path adds to its replicate's result.
  [[nodiscard]] SVPF_HD SiftResult judge(const Trial& path) const {
    const float lost = path.state[PathPlan::lost];
    SiftResult sifted{.overflowed = abs(lost) <= kInfinity ? 0U : 1U};
    if (!restart) {
      sifted.kept = path.rose() ? 1 : 0;
    } else if (path.importance() == PathPlan::kReached) {
      sifted.gain = path.counted ? 0 : rungs[path.level].weight;
      sifted.kept = path.traced() ? 1 : 0;
    } else {
      const int level = level_of(path);
      std::uint64_t copies = level >= path.born && path.importance() > PathPlan::kExpired ? 1 : 0;
      for (int k = path.level; k < level && copies < kMostCopies; ++k) {
        copies *= rungs[k].splits;
      }
      sifted.kept = sifted.running = copies < kMostCopies ? copies : kMostCopies;
      sifted.level = level;
    }
    return sifted;
  }

  /// One of the copies that `judge` counted.
  [[nodiscard]] SVPF_HD Trial copy_of(Trial path, std::uint32_t copy) const {
    path.counted = restart && path.importance() == PathPlan::kReached;
    if (restart && !path.counted) {
      const int level = level_of(path);
      for (int k = path.level; k < level; ++k) {
        path.born = copy % rungs[k].splits != 0 ? k + 1 : path.born;
        copy /= rungs[k].splits;
      }
      path.level = level;
      path.lower = floor_of(level);
      path.upper = rungs[level].importance;
    }
    return path;
  }

 private:
  /// A retrial lives until it falls below the level before its own. Pruning it at its own level
  /// would spend most of the work on paths that cross that level back and forth.
  [[nodiscard]] SVPF_HD float floor_of(int level) const {
    return level >= 2 ? rungs[level - 2].importance : PathPlan::kFresh;
  }

  [[nodiscard]] SVPF_HD int level_of(const Trial& path) const {
    int level = path.level;
    while (path.importance() >= rungs[level].importance) {
      ++level;
    }
    while (level > 0 && path.importance() < floor_of(level)) {
      --level;
    }
    return level;
  }
};

}  // namespace svpf::detail
