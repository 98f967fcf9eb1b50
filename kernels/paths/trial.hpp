// One path of a splitting method, and how it begins.
#pragma once

#include "kernels/numbers/lanes.hpp"
#include "kernels/numbers/random.hpp"
#include "kernels/paths/loss_path.hpp"

namespace svpf::detail {

/// An estimate is the mean of this many independent ones, whose spread gives its error.
inline constexpr int kReplicates = 32;

/// One number for each replicate.
using Counts = std::array<std::uint32_t, kReplicates>;

/// A path's parameters, and the normal law of its first state: `x + shared z1 + own z2` and
/// `fast + fast_sd z1`.
struct Origin {
  std::array<float, PathPlan::indices> values;
  float x;
  float shared;
  float own;
  float fast;
  float fast_sd;
};

struct Trial {
  static constexpr std::uint32_t kUntraced = UINT32_MAX;
  static constexpr std::uint32_t kNewborn = UINT32_MAX - 1;  ///< traced, but it has not moved

  std::array<float, PathPlan::coordinates> state;
  float lower;  ///< it runs while its importance is in this band
  float upper;
  std::uint32_t origin;
  std::uint32_t brood;  ///< these two name the random numbers of its start
  std::uint32_t birth;
  std::uint32_t leg;   ///< its latest, if it is traced
  std::uint8_t level;  ///< fixed splitting: how many splits its weight has been through
  std::uint8_t born;   ///< fixed splitting: the level of which it is a retrial
  bool counted;        ///< fixed splitting: it has added to the estimate

  [[nodiscard]] SVPF_HD float importance() const { return state[PathPlan::importance]; }
  [[nodiscard]] SVPF_HD bool rose() const { return importance() >= upper; }
  [[nodiscard]] SVPF_HD bool fell() const { return importance() < lower; }
  [[nodiscard]] SVPF_HD bool runs() const { return !rose() && !fell(); }
  [[nodiscard]] SVPF_HD bool traced() const {
    return leg != kUntraced && importance() > PathPlan::kExpired;
  }
};

/// A part of a traced path, which can be computed again from its random numbers.
struct PathLeg {
  std::uint32_t parent;
  std::uint32_t slot;
  std::uint32_t first_step;
  float ticks_left;  ///< at its end
};

SVPF_HD std::array<float, 4> four_normals(const Block& words) {
  std::array<float, 4> z{};
  box_muller(words[0], words[1], z[0], z[1]);
  box_muller(words[2], words[3], z[2], z[3]);
  return z;
}

/// What the start of every path of an estimate depends on.
struct InitialLaw {
  const Origin* origins;
  std::uint32_t size;  ///< 1, or a multiple of `kReplicates`
  std::uint64_t key;
  float ticks;  ///< the horizon's and the prelude's

  [[nodiscard]] SVPF_HD Stream stream(std::uint32_t brood) const {
    return {key, brood, Purpose::start};
  }

  [[nodiscard]] SVPF_HD std::array<float, PathPlan::coordinates> first_state(
      const Trial& trial) const {
    const Origin& origin = origins[trial.origin];
    const std::array<float, 4> z = four_normals(stream(trial.brood).block(trial.birth));
    std::array<float, PathPlan::coordinates> state{};
    state[PathPlan::x] = origin.x + origin.shared * z[0] + origin.own * z[1];
    state[PathPlan::fast] = origin.fast + origin.fast_sd * z[0];
    state[PathPlan::forced] = square(z[2]) + square(z[3]) - origin.values[PathPlan::forced_above];
    state[PathPlan::ticks_left] = ticks;
    state[PathPlan::importance] = PathPlan::kFresh;
    return state;
  }
};

}  // namespace svpf::detail
