#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "kernels/model/datum.hpp"
#include "kernels/model/transform.hpp"
#include "svpf/laws.hpp"

namespace svpf::detail {

using PlainState = std::array<double, kMaxStates>;
using PlainNormals = std::array<double, kMaxNormals>;

/// One law of a mixture, or a whole law with a chance of 1.
struct PlainPart {
  double chance;
  LawNumbers law;
  int regime = 0;
};

/// A model in double, one particle at a time. See kernels/model/calls.hpp for each function.
class PlainModel {
 public:
  using P = Values<double>;
  using Data = Datum<double>;
  using Normals = std::span<const double>;  ///< Any that are lacking are 0.
  struct Law {
    double mean;
    double sd;
  };

  virtual ~PlainModel() = default;

  /// The model's own struct, for its compiled kernels.
  [[nodiscard]] virtual const void* object() const = 0;

  [[nodiscard]] virtual P decode(const Theta<double>& theta, bool intercept) const = 0;
  /// The values at a theta of the small filters.
  [[nodiscard]] P values(const Theta<float>& theta) const {
    Theta<double> precise{};
    std::copy(theta.begin(), theta.end(), precise.begin());
    return decode(precise, false);
  }
  [[nodiscard]] virtual PlainState draw_initial(const P& p, Normals z) const = 0;
  [[nodiscard]] virtual PlainState draw_next(const PlainState& x, const P& p, const Data& previous,
                                             const Data& now, Normals z) const = 0;
  [[nodiscard]] virtual double log_observation(const Data& previous, const Data& now,
                                               const PlainState& x, const P& p) const = 0;
  [[nodiscard]] virtual double log_look_ahead(const PlainState& x, const P& p, const Data& previous,
                                              const Data& now) const = 0;

  // These are for models that have them, as `Binding` says.
  [[nodiscard]] virtual Law next_log_variance(const PlainState& x, const P& p,
                                              const Data& last) const = 0;
  [[nodiscard]] virtual Noise noise(const P& p) const = 0;
  [[nodiscard]] virtual double log_initial(const PlainState& x, const P& p) const = 0;
  [[nodiscard]] virtual double log_transition(const PlainState& next, const PlainState& x,
                                              const P& p, const Data& previous,
                                              const Data& now) const = 0;
  /// Fills in the observations of `now`, whose inputs are set.
  virtual void draw_observation(const PlainState& x, const P& p, Random& random,
                                Data& now) const = 0;

  /// What is wrong with the model's laws at this step, if it can tell; else null.
  [[nodiscard]] virtual const char* fault(const PlainState& x, const P& p, const Data& previous,
                                          const Data& now) const = 0;

  // These are for a model whose observation is a law.
  /// Adds its parts to any `parts`.
  virtual laws::Spread<double> observation(const PlainState& x, const P& p, const Data& previous,
                                           const Data& now,
                                           std::vector<PlainPart>* parts) const = 0;
  /// Sets the observation of `now`, whose inputs are set. Returns its variance given the state.
  virtual double observe(const PlainState& x, const P& p, const Data& previous, Data& now,
                         Normals z) const = 0;
  [[nodiscard]] virtual double law_resolution(const PlainState& x, double h, const P& p,
                                              const Data& previous, const Data& now) const = 0;

  // These are for a model whose moves are mixtures.
  struct InitialPart {
    double chance;
    int regime;
    laws::Spread<double> moments;
    double log_density;  ///< at x
  };
  [[nodiscard]] virtual std::vector<InitialPart> initial_parts(double x, const P& p) const = 0;
  /// Replaces `parts`. Each has a mean, an sd and a jump.
  virtual void moves(const PlainState& x, const P& p, const Data& previous, const Data& now,
                     std::vector<PlainPart>& parts) const = 0;

  // The rest is for scalar models only.
  [[nodiscard]] virtual Law initial(const P& p) const = 0;
  /// Only a model whose transition takes inputs needs `now`.
  [[nodiscard]] virtual Law transition(double x, const P& p, const Data& previous,
                                       const Data& now) const = 0;
  [[nodiscard]] virtual Law guide(double x, const P& p, const Data& previous,
                                  const Data& now) const = 0;
  [[nodiscard]] virtual double log_noise_density(double u) const = 0;
  [[nodiscard]] virtual double reach(double depth) const = 0;
  [[nodiscard]] virtual NormalNodes normal_nodes() const = 0;
  [[nodiscard]] virtual double resolution(const P& p, const Data& now) const = 0;
};

}  // namespace svpf::detail
