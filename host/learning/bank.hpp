// Plans the runs of a bank of particle filters: how many particles each has, and how it is twisted.
#pragma once

#include <optional>

#include "host/backends/likelihoods.hpp"
#include "host/model/binding.hpp"

namespace svpf::detail {

struct BankTuning {
  std::uint32_t size = 0;
  bool twisted = false;
  PlainState end{};  ///< of the path that the last twists followed
};

struct Bank {
  Likelihoods& source;
  const Binding& model;
  std::span<const Theta<float>> thetas;
  Stream stream;  ///< that no other run shares

  /// Plans a run over the whole history, by trials that overwrite the source's filters. Returns
  /// nothing if even the largest filters that suit a cloud of `particles` are too noisy.
  [[nodiscard]] std::optional<BankTuning> start(std::span<const Sample> history,
                                                std::uint32_t particles,
                                                const BankTuning& last) const;

  /// Plans a run that goes on from the last one.
  void go_on(std::span<const Sample> samples, const Datum<float>& previous,
             BankTuning& tuning) const;
};

}  // namespace svpf::detail
