// Tunes a bank of particle filters: how many particles each has, and whether it is twisted.
#pragma once

#include "host/backends/likelihoods.hpp"

namespace svpf::detail {

struct TunedBank {
  BankPlan plan;
  bool hopeless;  ///< even the largest filters are far too noisy
};

/// The cheapest plan whose likelihoods of `history` are precise at these thetas, with at most
/// `most` particles in a filter. Its trials start from `plan`, and overwrite the source's filters.
TunedBank tune_bank(Likelihoods& source, std::span<const Theta<float>> thetas,
                    std::span<const Sample> history, std::uint32_t most, BankPlan plan);

}  // namespace svpf::detail
