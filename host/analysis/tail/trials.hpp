#pragma once

#include <functional>
#include <random>

#include "host/analysis/tail/loss_path.hpp"
#include "host/backends/cloud.hpp"
#include "svpf/simulate.hpp"

namespace svpf::detail {

/// An estimate is the mean of this many independent ones, whose spread gives its error.
inline constexpr int kReplicates = 32;

/// One path, as the host keeps it between runs.
struct Trial {
  static constexpr std::uint32_t kUntraced = UINT32_MAX;

  std::array<float, PathPlan::coordinates> state;
  std::array<float, PathPlan::indices> values;
  std::uint32_t segment = kUntraced;  ///< its latest, if it is traced
  std::uint8_t replicate = 0;
  std::uint8_t level = 0;  ///< fixed splitting: how many splits its weight has been through
  std::uint8_t born = 0;   ///< fixed splitting: the level of which it is a retrial

  [[nodiscard]] float score() const { return state[PathPlan::score]; }
  [[nodiscard]] bool rose() const { return score() >= values[PathPlan::upper]; }
  [[nodiscard]] bool fell() const { return score() < values[PathPlan::lower]; }
  void set_band(float lower, float upper) {
    values[PathPlan::lower] = lower;
    values[PathPlan::upper] = upper;
  }
};

/// Runs any number of paths through a back end of fixed size.
class Trials {
 public:
  /// Draws a path's parameters and its first period's log-variance.
  using Origin = std::function<Trial(std::mt19937_64&)>;

  struct Plan {
    PathPlan path;
    bool full;  ///< see `PathModel`
    Origin origin;
    std::uint32_t particles;
    std::uint64_t seed;
    int traced;  ///< the replicates below this can be replayed
    std::function<void()> poll;
  };

  Trials(Plan plan, Hardware hardware);

  /// A path at the start of the horizon. Replicate `kReplicates` is the pilot's.
  Trial fresh(int replicate);

  /// Carries each path on until its score leaves its band. The back end takes up to `ticks`
  /// ticks before the paths that have stopped make room for others.
  void run(std::span<Trial> trials, int ticks);

  /// The closed periods of a traced path, computed again from its random numbers.
  [[nodiscard]] Simulation replay(const Trial& trial) const;

  [[nodiscard]] std::mt19937_64& random() { return random_; }

 private:
  /// A stretch of a path in one slot of the back end or, without a parent, its start.
  struct Segment {
    std::uint32_t parent;
    std::uint32_t slot;  ///< or the index in `origins_`
    std::uint32_t first_step;
    float ticks_left;  ///< at its end
  };

  void load(std::span<Trial* const> batch);
  void unload(std::span<Trial* const> batch, std::uint32_t first_step);
  std::uint32_t trace(const Segment& segment);

  template <class Path>
  [[nodiscard]] Simulation replay_as(const Trial& trial) const;

  Plan plan_;
  Model model_;
  std::uint32_t slots_;
  std::uint64_t key_;
  std::unique_ptr<Cloud> cloud_;
  std::mt19937_64 random_;
  std::vector<std::vector<double>> columns_;
  std::uint32_t step_ = 0;
  std::vector<Segment> segments_;
  std::vector<Trial> origins_;
};

}  // namespace svpf::detail
