#include "host/analysis/tail/splitting.hpp"

#include <algorithm>
#include <cmath>

#include "host/text/message.hpp"

namespace svpf::detail {
namespace {

Counts for_each_replicate(std::uint32_t count) {
  Counts counts{};
  counts.fill(count);
  return counts;
}

/// The parents are the paths that reached the loss, and each has a share of its estimate.
void note_arrivals(const Trials& trials, Replicates& replicates) {
  for (int r = 0; r < trials.traced(); ++r) {
    const std::vector<Trial> paths = trials.parents(r);
    for (const Trial& path : paths) {
      replicates.arrivals.push_back(path);
      replicates.log_weights.push_back(
          std::log(replicates.estimates[r] / static_cast<double>(paths.size())));
    }
  }
}

/// One level of fixed performance. The estimate (H - 1) / (N_H - 1) leaves out the last path, and
/// so must the next level.
void reach_quota(Trials& trials, const Level& level, std::uint32_t size, Replicates& replicates) {
  constexpr std::size_t kPatience = 100;
  const std::uint32_t quota = std::max(size / 4, 2U);
  Groups survivors = Groups::packed(for_each_replicate(quota));
  Sieve sieve{.room = survivors};
  std::array<std::size_t, kReplicates> tried{};
  while (sieve.room.size != Counts{}) {
    Counts children{};
    for (int r = 0; r < kReplicates; ++r) {
      const std::uint32_t lacking = sieve.room.size[r];
      if (lacking > 0 && tried[r] > kPatience * std::max(size, 100U)) {
        throw FilterError(
            message("near extinction: {} of {} paths reached level {}, which is no estimate of the "
                    "probability; check <loss> and its units, or try <method=fixed-effort>",
                    quota - lacking, tried[r], replicates.levels_passed + 1));
      }
      const double enough = std::ceil((lacking + 3 * std::sqrt(lacking)) / level.share);
      children[r] = static_cast<std::uint32_t>(std::min(enough, 2.0 * size));
    }
    trials.climb(Brood::Kind::random, children, level.importance);
    const SiftResults results = trials.sift(sieve);
    for (int r = 0; r < kReplicates; ++r) {
      const std::uint32_t taken = std::min(results[r].kept, sieve.room.size[r]);
      sieve.room.begin[r] += taken;
      sieve.room.size[r] -= taken;
      tried[r] += results[r].tried;
    }
  }
  for (int r = 0; r < kReplicates; ++r) {
    --survivors.size[r];
    replicates.estimates[r] *= (quota - 1) / static_cast<double>(tried[r] - 1);
  }
  trials.promote(survivors);
}

/// Splits by what keeps about as many paths at each level as there were fresh ones.
Sieve restart_sieve(std::span<const Level> levels, std::uint32_t size) {
  Sieve sieve{.room = Groups::packed(for_each_replicate(2 * size)), .restart = true};
  double expected = 1;
  double weight = 1.0 / size;
  for (std::size_t k = 0; k < levels.size(); ++k) {
    expected *= levels[k].share;
    const auto splits = static_cast<std::uint32_t>(std::max(1L, std::lround(1 / expected)));
    sieve.rungs.at(k) = {levels[k].importance, splits, weight};
    expected *= splits;
    weight /= splits;
  }
  return sieve;
}

/// Sifts again, with more room, if there was too little.
SiftResults sift_all(Trials& trials, Sieve& sieve, std::uint32_t size) {
  constexpr double kMostGrowth = 20;
  const SiftResults results = trials.sift(sieve);
  Counts room = sieve.room.size;
  double all = 0;
  for (int r = 0; r < kReplicates; ++r) {
    room[r] = results[r].kept > room[r] ? results[r].kept + size / 2 : room[r];
    all += results[r].running;
  }
  if (all > std::min(kMostGrowth * kReplicates * size, 1e9)) {
    throw FilterError(
        message("fixed splitting let the paths multiply beyond bounds; use <method=fixed-effort>"));
  }
  if (room != sieve.room.size) {
    sieve.room = Groups::packed(room);
    trials.sift(sieve);
  }
  return results;
}

}  // namespace

Replicates fixed_effort(Trials& trials, std::span<const Level> levels, std::uint32_t size) {
  Replicates replicates;
  replicates.estimates.fill(1);
  Counts children = for_each_replicate(size);
  const Sieve sieve{.room = Groups::packed(children)};
  for (const Level& level : levels) {
    trials.climb(Brood::Kind::even, children, level.importance);
    const SiftResults results = trials.sift(sieve);
    Groups survivors = sieve.room;
    for (int r = 0; r < kReplicates; ++r) {
      survivors.size[r] = results[r].kept;
      children[r] = results[r].kept > 0 ? size : 0;
      replicates.estimates[r] *= static_cast<double>(results[r].kept) / size;
    }
    trials.promote(survivors);
    if (children == Counts{}) {
      break;
    }
    ++replicates.levels_passed;
  }
  note_arrivals(trials, replicates);
  return replicates;
}

Replicates fixed_performance(Trials& trials, std::span<const Level> levels, std::uint32_t size) {
  Replicates replicates;
  replicates.estimates.fill(1);
  for (const Level& level : levels) {
    reach_quota(trials, level, size, replicates);
    ++replicates.levels_passed;
  }
  note_arrivals(trials, replicates);
  return replicates;
}

Replicates fixed_splitting(Trials& trials, std::span<const Level> levels, std::uint32_t size) {
  Replicates replicates;
  Sieve sieve = restart_sieve(levels, size);
  Groups kept{.size = for_each_replicate(size)};
  for (bool running = true; running;) {
    trials.climb(Brood::Kind::same, kept.size, levels[0].importance);
    const SiftResults results = sift_all(trials, sieve, size);
    kept = sieve.room;
    running = false;
    for (int r = 0; r < kReplicates; ++r) {
      kept.size[r] = results[r].kept;
      running = running || results[r].running > 0;
      replicates.estimates[r] += results[r].gain;
      replicates.levels_passed =
          std::max(replicates.levels_passed, static_cast<int>(results[r].level));
    }
    trials.promote(kept);
  }
  for (int r = 0; r < trials.traced(); ++r) {
    for (const Trial& path : trials.parents(r)) {
      replicates.arrivals.push_back(path);
      replicates.log_weights.push_back(std::log(sieve.rungs[path.level].weight));
    }
  }
  return replicates;
}

}  // namespace svpf::detail
