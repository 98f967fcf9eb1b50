// The refresh: importance sampling of theta, with each likelihood from a small filter of its own.
//
// The filters are kept and carried forward from one refresh to the next, which costs only the new
// observations. Fresh thetas, whose filters must cover the whole history, are drawn only when the
// weights have worn down; that happens at a rate that falls as the history grows.
#pragma once

#include <span>
#include <vector>

#include "host/backends/cloud.hpp"
#include "host/backends/likelihoods.hpp"
#include "host/learning/proposal.hpp"

namespace svpf::detail {

/// How far the grids follow the state's tails, in nats. A shock pulls the past deep into those
/// tails, so they are followed further in the steps before one, or before what may be one.
inline constexpr float kCalmDepth = 30;
inline constexpr float kShockDepth = 100;

/// Deepens the last steps of `history`, whose end is a shock.
void deepen(std::span<Sample> history);

/// A weighted sample of theta given the first `seen` observations. Its grids are the source's.
struct Population {
  std::vector<Theta<float>> thetas;
  std::vector<double> log_weights;
  std::uint32_t seen = 0;      ///< 0 if the source does not hold the grids
  std::uint32_t drawn_at = 0;  ///< the length of the history when the thetas were drawn
  double drawn_ess = 0;
  BankPlan bank;
  /// The posterior may have gone where it has few thetas, which their weights cannot show. The next
  /// update then draws again, and searches more widely.
  bool outrun = false;

  [[nodiscard]] double ess() const;
  [[nodiscard]] bool converged() const;
  /// The log of the history's marginal likelihood, up to a constant.
  [[nodiscard]] double log_evidence() const;
};

struct Refresh {
  Likelihoods& source;
  const Binding& model;
  const ParameterSpace& space;
  const Options& options;
  std::span<const Sample> history;
  std::size_t size;  ///< of the population that it draws

  /// Brings the population up to the end of the history. A bank that is too noisy leaves it no
  /// weight.
  void update(Population& population) const;

  /// Draws a cloud from weighted thetas, and from the grids that the source holds for them.
  void scatter(std::span<const Theta<float>> thetas, std::span<const double> weights,
               Cloud& cloud) const;

  /// The log of likelihood times prior. Leaves the grids in the source. `shallow` ones are cheap,
  /// and wrong after a shock.
  [[nodiscard]] std::vector<double> log_posteriors(std::span<const Theta<float>> thetas,
                                                   bool shallow = false) const;

  [[nodiscard]] Stream stream(Purpose purpose) const {
    return {options.seed, static_cast<std::uint32_t>(history.size()), purpose};
  }
};

/// What `log_evidence` would be for a population of `size` that had seen nothing.
double log_prior_evidence(const ParameterSpace& space, std::size_t size);

/// The number of small filters. It grows with the root of the number of particles.
std::size_t population_size(const Binding& model, std::size_t free, std::uint32_t particles);

}  // namespace svpf::detail
