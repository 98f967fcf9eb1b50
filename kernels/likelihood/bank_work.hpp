// How a bank of particle filters divides its work and its memory.
#pragma once

#include <cstddef>

#include "kernels/numbers/random.hpp"
#include "svpf/model.hpp"

namespace svpf::detail {

inline constexpr std::uint32_t kMostInFilter = 4096;

/// The steps that a filter takes on one fit of its twists. The fit looks some way beyond them.
struct Leg {
  int first;
  int moves;   ///< of the fit, with one for the first state
  bool draws;  ///< that state comes from the initial law

  static constexpr int kSteps = 128;
  static constexpr int kMostMoves = 1 + kSteps + 48;
  static constexpr int kMostRounds = 8;
  static constexpr int kMostHalvings = 8;
  /// The fit ends when a step gains what it promised, within this many nats.
  static constexpr float kCloseEnough = 0.3F;
  /// Differences span this many sds of a move's noise, so that they see what a particle would.
  static constexpr float kSpan = 0.3F;

  static SVPF_HD Leg of(int first, int steps, bool restart) {
    const int left = 1 + steps - first;
    return {first, left < kMostMoves ? left : kMostMoves, restart && first == 0};
  }
  static constexpr std::size_t twist_numbers(int states) { return 3 * states * (2 + states) + 1; }
};

/// What a bank needs besides its laws.
struct BankWork {
  std::uint64_t seed = 0;
  bool twisted = false;
  float* numbers = nullptr;        ///< scratch
  std::uint32_t* words = nullptr;  ///< a filter's begin with its particles' parents
  /// A lone filter on the CPU can keep its particles and their parents, one step after another.
  float* past_states = nullptr;
  std::uint32_t* past_parents = nullptr;

  static constexpr std::size_t numbers_each(int states, int normals, std::size_t size) {
    const std::size_t twists = Leg::kMostMoves * Leg::twist_numbers(states);
    return size > 0
               ? ((states > normals ? states : normals) + 3) * size + (twists / kLanes + 1) * kLanes
               : 0;
  }
  static constexpr std::size_t words_each(std::size_t size) { return 2 * size; }

  /// The draw of a step's stream that resamples, which is none of its normals.
  static constexpr std::uint32_t resampling_draw(int normals) {
    return normals > kMaxStates ? normals : kMaxStates;
  }

  [[nodiscard]] SVPF_HD Stream stream(int t) const {
    return {seed, static_cast<std::uint32_t>(t + 1), Purpose::bank};
  }
};

}  // namespace svpf::detail
