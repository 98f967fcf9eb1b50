#pragma once

#include "svpf/detail/sweep.hpp"
#include "svpf/detail/transform.hpp"

namespace svpf::detail {

/// What all passes share. A pass is the work on one particle, or one SIMD batch of them:
///
///     layout                    the sums that it keeps
///     draws                     the standard normals that it needs for each particle
///     load(i)                   reads particle i
///     apply(particle, i, z, sums)
///
/// kernels/sweep.cuh and host/cpu/sweep.hpp carry a pass through the cloud.
template <class M, class Real, bool learns>
class Pass {
 public:
  static constexpr int states = kStates<M>;
  static constexpr int carried = learns ? kParameters<M> : 0;

  struct Particle {
    State<M, Real> x;
    Theta<Real> theta;
    Real log_weight;
  };

  SVPF_HD Pass(const M& model, const Sweep& sweep, const Control& control)
      : model_(model), sweep_(sweep), control_(control) {}

  [[nodiscard]] SVPF_HD Particle load(std::size_t i) const {
    Particle particle = read([&](const float* column) { return L::load(column + i); });
    particle.log_weight = L::load(sweep_.log_weights + i);
    return particle;
  }

 protected:
  using L = Lanes<Real>;

  template <class Reader>
  SVPF_HD Particle read(Reader reader) const {
    Particle particle{};
    SVPF_UNROLL
    for (int k = 0; k < states; ++k) {
      particle.x[k] = reader(sweep_.from[k]);
    }
    SVPF_UNROLL
    for (int k = 0; k < carried; ++k) {
      particle.theta[k] = reader(sweep_.from[states + k]);
    }
    return particle;
  }

  /// Particle i with the last pass's shift taken off its log-weight.
  [[nodiscard]] SVPF_HD Particle carry(std::size_t i) const {
    Particle particle = load(i);
    particle.log_weight = particle.log_weight - control_.shift;
    return particle;
  }

  /// The same or, if the cloud is being resampled, a copy of its ancestor.
  [[nodiscard]] SVPF_HD Particle inherit(std::size_t i) const {
    if (sweep_.ancestors == nullptr) {
      return carry(i);
    }
    const auto ancestor = L::load_words(sweep_.ancestors + i);
    Particle child = read([&](const float* column) { return L::gather(column, ancestor); });
    child.log_weight = equal_weight(i);
    return child;
  }

  /// Into the other buffer.
  SVPF_HD void store_moved(const Particle& particle, std::size_t i) const {
    store_state(sweep_.to, i, particle.x);
    SVPF_UNROLL
    for (int k = 0; k < carried; ++k) {
      L::store(sweep_.to[states + k] + i, particle.theta[k]);
    }
    L::store(sweep_.log_weights + i, particle.log_weight);
  }

  SVPF_HD void store_state(Columns cloud, std::size_t i, const State<M, Real>& x) const {
    SVPF_UNROLL
    for (int k = 0; k < states; ++k) {
      L::store(cloud[k] + i, x[k]);
    }
  }

  static SVPF_HD State<M, Real> state_noise(const Real* z) {
    State<M, Real> noise{};
    SVPF_UNROLL
    for (int k = 0; k < states; ++k) {
      noise[k] = z[k];
    }
    return noise;
  }

  /// The log-weight of an equally weighted cloud, whose padding has none.
  [[nodiscard]] SVPF_HD Real equal_weight(std::size_t i) const {
    return select(L::below(static_cast<std::uint32_t>(i), sweep_.particles), Real(0.0F),
                  Real(-kInfinity));
  }

  [[nodiscard]] SVPF_HD Values<Real> values(const Theta<Real>& theta) const {
    if constexpr (learns) {
      return decode<M>(theta, sweep_.intercept);
    } else {
      return spread(sweep_.fixed);
    }
  }

  static SVPF_HD Values<Real> spread(const Values<float>& common) {
    Values<Real> p;
    SVPF_UNROLL
    for (int k = 0; k < kParameters<M>; ++k) {
      p.value[k] = common.value[k];
      p.complement[k] = common.complement[k];
    }
    return p;
  }

  [[nodiscard]] SVPF_HD Observed<Real> now() const { return {sweep_.now.y, sweep_.now.seen}; }
  [[nodiscard]] SVPF_HD Observed<Real> previous() const {
    return {sweep_.previous.y, sweep_.previous.seen};
  }

  /// Adds a particle of the given weight to every sum of `layout`.
  template <Layout layout, class Tally>
  SVPF_HD void tally(const Particle& particle, const Values<Real>& p, Real weight,
                     Tally& sums) const {
    State<M, Real> x{};
    SVPF_UNROLL
    for (int k = 0; k < states; ++k) {
      // A particle of no weight may hold anything, and must add nothing.
      x[k] = select(weight > 0.0F, particle.x[k], Real(control_.centre[k]));
      sums.template add_powers<2>(Layout::powers(k), weight, x[k] - control_.centre[k]);
    }
    SVPF_UNROLL
    for (int k = 0; k < carried; ++k) {
      sums.template add_powers<2>(Layout::powers(states + k), weight,
                                  p[k] - control_.centre[states + k]);
    }
    if constexpr (layout.outlook) {
      if (sweep_.outlook) {
        tally_outlook(layout.outlook_at(), x[0], p, weight, sums);
      }
    }
    if constexpr (layout.covariance) {
      Theta<Real> d{};
      SVPF_UNROLL
      for (int j = 0; j < carried; ++j) {
        d[j] = particle.theta[j] - control_.theta_mean[j];
        sums.add(layout.theta(j), weight * d[j]);
        SVPF_UNROLL
        for (int k = 0; k <= j; ++k) {
          sums.add(layout.product(j, k), weight * d[j] * d[k]);
        }
      }
    }
  }

  const M& model_;
  const Sweep& sweep_;
  const Control& control_;

 private:
  template <class Tally>
  SVPF_HD void tally_outlook(int at, Real x, const Values<Real>& p, Real weight,
                             Tally& sums) const {
    const Real d = x - control_.centre[0];
    const auto next = model_.transition(x, p, now());
    sums.template add_powers<2>(at + Layout::cube, weight * square(d), d);
    sums.template add_powers<4>(at + Layout::predicted, weight, next.mean - control_.centre[0]);
    sums.add(at + Layout::noise, weight * square(next.sd));
  }
};

}  // namespace svpf::detail
