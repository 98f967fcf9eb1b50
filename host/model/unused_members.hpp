// A model's optional members that svpf cannot use. Such a model still compiles and runs, so each
// of its filters warns.
#pragma once

#include <string>
#include <vector>

#include "kernels/model/traits.hpp"

namespace svpf::detail {

/// A name that a model shares with this struct is ambiguous in one derived from both. That finds a
/// member whatever its signature.
struct OptionalNames {
  int guide, log_look_ahead, resolution, draw_observation, log_transition, observation;
};
template <class M>
struct BesideOptionalNames : M, OptionalNames {};

/// A member that is a number, such as the index of a parameter, is not meant as the function.
#define SVPF_HAS_FUNCTION(M, name)                             \
  (                                                            \
      !requires(BesideOptionalNames<M> both) { both.name; } && \
      !requires(const M model) { static_cast<double>(model.name); })

template <class M>
const char* lack_of_volatility() {
  if constexpr (kObservations < M >> 1) {
    return "a single observation in `takes`";
  } else if constexpr (!DescribesItself<M>) {
    return "`using Describes = ItsOwnName;`, since it is derived from another";
  } else if constexpr (!requires(const M m, Values<double> p) { m.noise(p); }) {
    return "`static Noise noise(const Values<double>& p)`";
  } else {
    return "`Normal<Real> next_log_variance(const std::array<Real, states>& x, const Values<Real>& "
           "p, Observed<Real> last) const`";
  }
}

/// Each goes on a sentence that begins with the model's name.
template <class M>
std::vector<std::string> unused_members() {
  std::vector<std::string> found;
  if constexpr (requires { requires M::volatility; } && !Volatility<M> && !HasLaw<M>) {
    found.push_back(
        std::string("says `volatility`, but gets no volatility or risk. For those it needs ") +
        lack_of_volatility<M>() + ".");
  }
  if constexpr (!std::is_final_v<M>) {
    const auto unused = [&](bool holds, const std::string& name, const char* signature) {
      if (holds) {
        found.push_back("has a `" + name + "` that is not used. It should be `" + signature + "`.");
      }
    };
    unused(SVPF_HAS_FUNCTION(M, guide) && TransitsPlainly<M> && !Guided<M>, "guide",
           "Normal<Real> guide(Real y, Normal<Real> prior, const Values<Real>& p) const");
    unused(SVPF_HAS_FUNCTION(M, log_look_ahead) && TransitsPlainly<M> && !LooksAhead<M>,
           "log_look_ahead",
           "Real log_look_ahead(Real y, Normal<Real> prior, const Values<Real>& p) const");
    unused(SVPF_HAS_FUNCTION(M, resolution) && ScalarModel<M> && !Resolves<M>, "resolution",
           "Real resolution(const Values<Real>& p) const");
    unused(SVPF_HAS_FUNCTION(M, draw_observation) && DescribesItself<M> && !Draws<M>,
           "draw_observation",
           "draw_observation(x, const Values<double>& p, Random& random) const");
    unused(SVPF_HAS_FUNCTION(M, observation) && !HasLaw<M>, "observation",
           "laws::Normal<Real> observation(x, const Values<Real>& p) const`, or give another law "
           "of `svpf/laws.hpp");
    unused(SVPF_HAS_FUNCTION(M, log_transition) && !PathDensity<M>, "log_transition",
           "Real log_transition(next, x, p) const`, beside `Real log_initial(x, p) const");
  }
  return found;
}

#undef SVPF_HAS_FUNCTION

}  // namespace svpf::detail
