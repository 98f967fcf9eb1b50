// The first half of a round of splitting: the parents' children.
#pragma once

#include "kernels/paths/trial.hpp"

namespace svpf::detail {

/// Where each replicate's paths lie in a buffer.
struct Groups {
  Counts begin{};
  Counts size{};

  /// One after another.
  static Groups packed(const Counts& size) {
    Groups groups{.size = size};
    for (int r = 1; r < kReplicates; ++r) {
      groups.begin[r] = groups.begin[r - 1] + size[r - 1];
    }
    return groups;
  }

  [[nodiscard]] std::uint32_t end() const { return begin.back() + size.back(); }
};

struct Brood {
  enum class Kind {
    fresh,   ///< from the start of the horizon
    even,    ///< shared among the parents as evenly as can be, and fairly on average
    random,  ///< each from a parent of its own choice
    same,    ///< the parents themselves, in their own bands
  };

  Kind kind;
  Groups parents;
  Groups children;
  float upper;          ///< the importance at which they stop
  bool pilot = false;   ///< fresh paths may come from any replicate's origins
  int traced = 0;       ///< the replicates below this
  std::uint32_t index;  ///< names its random numbers

  /// Child i of a replicate.
  [[nodiscard]] SVPF_HD Trial child(const InitialLaw& initial_law, const Trial* from, int replicate,
                                    std::uint32_t i) const {
    from += parents.begin[replicate];
    if (kind == Kind::same) {
      return from[i];
    }
    const std::uint32_t birth = children.begin[replicate] + i;
    const std::uint32_t luck =
        initial_law.stream(index).block(kind == Kind::even ? replicate : birth, 1)[0];
    const std::uint64_t size = parents.size[replicate];
    Trial trial{};
    if (kind == Kind::fresh) {
      // Replicates that share no origins show the error of the origins in their spread too.
      const bool apart = !pilot && initial_law.size > 1;
      trial.origin = apart ? luck % (initial_law.size / kReplicates) * kReplicates + replicate
                           : luck % initial_law.size;
      trial.brood = index;
      trial.birth = birth;
      trial.leg = replicate < traced ? Trial::kNewborn : Trial::kUntraced;
      trial.state = initial_law.first_state(trial);
    } else {
      const std::uint64_t picked = luck * size >> 32;
      trial = from[kind == Kind::even ? (picked + i * size) / children.size[replicate] : picked];
    }
    trial.lower = PathPlan::kFresh;
    trial.upper = upper;
    return trial;
  }
};

}  // namespace svpf::detail
