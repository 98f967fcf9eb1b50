// All that learning must know of a model's small filters: grids, Gaussian filters or a bank.
#pragma once

#include <cstddef>
#include <cstdint>

#include "host/model/binding.hpp"

namespace svpf::detail {

struct Population;
struct Refresh;

class LikelihoodMethod {
 public:
  static const LikelihoodMethod& of(const Binding& model);
  virtual ~LikelihoodMethod() = default;

  [[nodiscard]] virtual const char* name() const = 0;
  /// Whether its likelihoods have no error worth the name.
  [[nodiscard]] virtual bool exact() const { return false; }
  /// Whether they have noise and no bias. The noise can be too great for a refresh, which then
  /// leaves the cloud as it is.
  [[nodiscard]] virtual bool noisy() const { return false; }

  /// The number of small filters. It grows with the root of the number of particles.
  [[nodiscard]] virtual std::size_t population_size(std::size_t free,
                                                    std::uint32_t particles) const = 0;
  /// The effective size, as a share of the population, at which a draw is kept at once.
  [[nodiscard]] virtual double even_enough(std::size_t /*free*/) const { return 0.4; }
  /// The rounds, on the way in from the prior, whose filters may leave out their tails.
  [[nodiscard]] virtual int scouting_rounds() const { return 0; }
  /// The rounds after which uneven weights are no longer put down to the way in.
  [[nodiscard]] virtual int rounds_to_arrive() const { return INT32_MAX; }
  /// Whether the posterior may bend too much for one proposal.
  [[nodiscard]] virtual bool may_bend(std::size_t free, std::size_t /*size*/) const {
    return free > kFewParameters;
  }

  /// Makes the source ready for the population's new thetas. False if it cannot weigh them.
  virtual bool prepare(const Refresh& /*refresh*/, Population& /*population*/,
                       int /*round*/) const {
    return true;
  }
};

}  // namespace svpf::detail
