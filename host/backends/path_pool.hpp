#pragma once

#include <functional>
#include <span>
#include <vector>

#include "kernels/paths/sieve.hpp"

namespace svpf::detail {

/// What stays the same for all the paths of an estimate.
struct PoolPlan {
  PathPlan path;
  bool full;  ///< see `PathModel`
  std::vector<Origin> origins;
  float ticks;  ///< the horizon's and the prelude's
  std::uint32_t particles;
  std::uint64_t key;
  int traced;  ///< the replicates below this can be replayed
  std::function<void()> poll;

  [[nodiscard]] InitialLaw initial_law(const Origin* resident) const {
    return {resident, static_cast<std::uint32_t>(origins.size()), key, ticks};
  }
};

using SiftResults = std::array<SiftResult, kReplicates>;

/// Holds the paths of a splitting method where they run. It has three buffers: the parents, their
/// children, and the children that are kept. Only counts pass to the host between rounds.
class PathPool {
 public:
  using Normals = std::array<double, PathPlan::coordinates>;

  virtual ~PathPool() = default;

  /// Makes the children, and carries each on until its importance leaves its band.
  virtual void launch(const Brood& brood) = 0;
  /// Adds some of the children to those kept. They are lost if the room's end has grown.
  virtual SiftResults sift(const Sieve& sieve) = 0;
  /// Makes parents of those kept.
  virtual void promote() = 0;

  [[nodiscard]] virtual std::vector<Trial> parents(std::uint32_t begin,
                                                   std::uint32_t count) const = 0;
  [[nodiscard]] virtual std::span<const PathLeg> legs() const = 0;
  /// What a leg's tick took as the first of a step.
  [[nodiscard]] virtual Normals normals(const PathLeg& leg, std::uint32_t tick) const = 0;
};

}  // namespace svpf::detail
