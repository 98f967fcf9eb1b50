#pragma once

#include "host/model/binding.hpp"
#include "svpf/options.hpp"

namespace svpf::detail {

/// The fixed-point weights need fewer than 2^30 particles.
inline constexpr std::uint32_t kMaxParticles = 1'000'000'000;

/// An algorithm, as the choices that it makes in the one filter loop.
struct Policy {
  bool guided = false;         ///< propose by the model's guide, not by its transition
  bool auxiliary = false;      ///< resample before moving, on look-ahead weights
  double threshold = 0;        ///< resample below this share of the particles; at 1, always
  bool always_jitters = true;  ///< otherwise only after resampling or a refresh
  bool refreshes = false;

  /// Checks every option against the model first, and throws InputError with the reason.
  static Policy of(const Options& options, const Binding& model);
};

}  // namespace svpf::detail
