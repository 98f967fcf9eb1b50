#pragma once

#include "svpf/models/sv_leverage.hpp"

namespace svpf::detail {

/// A path of future returns as a model, so that any back end's `advance` carries it on until its
/// score leaves the band from `lower` to `upper`.
///
/// A period's shock is the end of a Brownian motion, drawn in `ticks` pieces. That leaves its law
/// exact, and lets a path be split inside a period: one large fall may be the likeliest way down.
/// A start from the stationary law is drawn in pieces too, in a prelude to the first period.
struct LossPath {
  static constexpr const char* name = "loss-path";
  static constexpr bool only_advances = true;

  /// `x` is the open period's log-variance, and (`z1`, `z2`) its shock so far. `lost` is the loss
  /// of the closed periods.
  enum Coordinate { x, z1, z2, lost, ticks_left, score };
  static constexpr int states = 6;
  template <class Real>
  using State = std::array<Real, states>;

  /// `shape` is nu if `student`, and rho if `leverage`.
  enum Index { mu, phi, sigma, shape, lower, upper };
  static constexpr std::array parameters{
      Parameter{"mu", Range::real, {}},    Parameter{"phi", Range::real, {}},
      Parameter{"sigma", Range::real, {}}, Parameter{"shape", Range::real, {}},
      Parameter{"lower", Range::real, {}}, Parameter{"upper", Range::real, {}}};

  // An open path that has moved scores from kLowest to 0. These are all the other scores.
  static constexpr float kReached = 1;
  static constexpr float kLowest = -1e8F;
  static constexpr float kFresh = -2e8F;
  static constexpr float kExpired = -3e8F;

  /// x is held within this of zero, so that float32 can hold every variance.
  static constexpr float kWidestX = 70;
  static constexpr int kTicksAStep = 2;
  static constexpr int kPreludeTicks = 8;

  float loss;
  float ticks;
  float length;  ///< the horizon in ticks; any more that are left are the prelude
  float spread;  ///< the sd that the prelude gives x
  bool student;
  bool leverage;
  bool scored;  ///< plain Monte Carlo needs no score
  bool bursts;  ///< the horizon outlasts the volatility's memory

  template <class Real>
  SVPF_HD State<Real> initial(const Values<Real>& /*p*/, const State<Real>& /*z*/) const {
    return {};
  }

  template <class Real>
  SVPF_HD State<Real> propagate(State<Real> s, const Values<Real>& p, const State<Real>& z) const {
    for (int k = 0; k < kTicksAStep; ++k) {
      const auto runs = select(s[score] < p[upper], s[score], Real(-kInfinity)) >= p[lower];
      const State<Real> moved = tick(s, p, z, k);
      SVPF_UNROLL
      for (int j = 0; j < states; ++j) {
        s[j] = select(runs, moved[j], s[j]);
      }
    }
    return s;
  }

  template <class Real>
  SVPF_HD Real log_observation(Real /*y*/, const State<Real>& /*s*/,
                               const Values<Real>& /*p*/) const {
    return 0.0F;
  }

  /// The first or the second tick of a step whose normals are `z`.
  template <class Real>
  SVPF_HD State<Real> tick(State<Real> s, const Values<Real>& p, const State<Real>& z,
                           int second) const {
    s[ticks_left] = s[ticks_left] - 1.0F;
    const auto prelude = s[ticks_left] >= length;
    const Real piece = select(prelude, Real(0.0F), Real(1.0F / std::sqrt(ticks)));
    s[z1] = s[z1] + piece * (second != 0 ? z[3] : z[0]);
    s[z2] = s[z2] + piece * (second != 0 ? z[4] : z[1]);
    const Real y = exp(0.5F * s[x]) * shock(s, p);
    const Normal<Real> next = SvLeverage{}.transition(s[x], p, Observed<Real>{y, leverage});
    const Real eta = second != 0 ? z[5] : z[2];
    const float each = spread / std::sqrt(static_cast<float>(kPreludeTicks));
    const Real drawn = select(prelude, s[x] + each * eta, draw(next, eta));

    const Real left = fmin(s[ticks_left], Real(length));
    const Real later = floor((left - 0.5F) * (1.0F / ticks));
    const Real open = (left - later * ticks) * (1.0F / ticks);
    const auto closes = open > 1.0F - 0.5F / ticks;
    const Real total = s[lost] - y;
    s[x] = select(closes, fmin(fmax(drawn, Real(-kWidestX)), Real(+kWidestX)), s[x]);
    s[z1] = select(closes, Real(0.0F), s[z1]);
    s[z2] = select(closes, Real(0.0F), s[z2]);
    s[lost] = select(closes, total, s[lost]);

    s[score] = Real(+kLowest);
    if (scored) {
      const Outlook<Real> outlook{fmin(fmax(loss - total, Real(0.0F)), Real(1e15F)), open,
                                  fmax(later, Real(0.0F)), select(closes, s[x], next.mean),
                                  (s[ticks_left] - left) * square(each)};
      const Real chance = log_chance(s, p, outlook);
      s[score] = select(chance > s[score], fmin(chance, Real(0.0F)), s[score]);
    }
    s[score] = select(s[ticks_left] < 0.5F, Real(+kExpired), s[score]);
    s[score] = select(s[lost] >= loss, Real(+kReached), s[score]);
    return s;
  }

 private:
  template <class Real>
  struct Outlook {
    Real distance;  ///< the loss still to be made
    Real open;      ///< the share of this period that is to come
    Real later;     ///< whole periods after it
    Real next_x;
    Real undrawn;  ///< the variance of x that the prelude has yet to draw
  };

  /// Normal, or Student-t of variance 1 by Bailey's (1994) polar method.
  template <class Real>
  SVPF_HD Real shock(const State<Real>& s, const Values<Real>& p) const {
    if (!student) {
      return s[z1];
    }
    const Real q = (square(s[z1]) + square(s[z2])) / p[shape];
    const Real stretch =
        select(q < 0.05F, 1.0F + q * (0.5F + q * Real(1.0 / 6)), (exp(q) - 1.0F) / q);
    return s[z1] * sqrt(stretch * (1.0F - 2.0F / p[shape]));
  }

  /// Roughly the log-probability of reaching the loss in time, by the likeliest of a few ways.
  /// Its errors add variance to the estimate, but no bias.
  template <class Real>
  SVPF_HD Real log_chance(const State<Real>& s, const Values<Real>& p,
                          const Outlook<Real>& outlook) const {
    const Real variance = exp(s[x]);
    const Real decay = fmin(p.one_minus(phi), Real(1.0F));
    Real best = by_diffusion(p, outlook, variance, decay, outlook.later);
    if (bursts) {
      const Real burst = fmin(outlook.later, 1.5F / fmax(decay, Real(1e-6F)));
      best = fmax(best, by_diffusion(p, outlook, variance, decay, burst));
    }
    if (student) {
      best = fmax(best, by_one_jump(s, p, outlook, variance, decay));
    }
    return best;
  }

  /// The law of x over the next n periods: its average's mean and variance, and one period's
  /// variance. These are rational fits to the sums over powers of phi = 1 - decay.
  template <class Real>
  struct Window {
    Real memory;  ///< how much of a change in x now the average keeps
    Real mean;
    Real variance;
    Real each;

    SVPF_HD Window(const Values<Real>& p, const Outlook<Real>& outlook, Real decay, Real n) {
      const Real lag = decay * fmax(n - 1.0F, Real(0.0F));
      const Real walk = (n + 2.0F) * Real(1.0 / 3);
      memory = 1.0F / (1.0F + 0.6F * lag);
      mean = p[mu] + (outlook.next_x - p[mu]) * memory;
      variance = square(p[sigma]) * walk / (1.0F + lag * (0.75F + decay * walk));
      each = square(p[sigma]) * 0.5F * (n + 1.0F) / (1.0F + lag);
    }
  };

  /// The sum of n more periods is normal given its variance V e^u, with u normal of variance v.
  /// The chance is the greatest of -d^2 e^-u / 2V - u^2 / 2v, found at Lambert's W(d^2 v / 2V).
  template <class Real>
  static SVPF_HD Real by_diffusion(const Values<Real>& p, const Outlook<Real>& outlook,
                                   Real variance, Real decay, Real n) {
    const Window<Real> w(p, outlook, decay, n);
    const Real ahead = n * exp(fmin(w.mean + 0.5F * (w.each - w.variance), Real(+kWidestX)));
    const Real inverse = 1.0F / (outlook.open * variance + ahead);
    const Real share = ahead * inverse;
    const Real v = w.variance * square(share) +
                   outlook.undrawn * square(1.0F - share * (1.0F - w.memory)) + 1e-6F;
    const Real q = fmin(0.5F * square(outlook.distance) * inverse, Real(1e20F));
    const Real l = log(1.0F + q * v);
    const Real u = l * (1.0F - 0.5F * l / (2.3F + l));
    return -q * exp(-u) - 0.5F * u * u / v;
  }

  /// A Student-t shock of size t takes a radius of sqrt(nu log(1 + t^2 / (nu - 2))) in (z1, z2).
  template <class Real>
  SVPF_HD Real by_one_jump(const State<Real>& s, const Values<Real>& p,
                           const Outlook<Real>& outlook, Real variance, Real decay) const {
    const Real nu = p[shape];
    const auto radius_squared = [nu](Real t_squared) {
      return nu * log(1.0F + t_squared / (nu - 2.0F));
    };
    const Real so_far = square(s[z1]) + square(s[z2]);
    const Real aim = (square(fmin(s[z1], Real(0.0F))) + outlook.open) / (so_far + outlook.open);
    // A heavy tail gains from an uncertain x as it would from a higher one.
    const auto gain = [nu](Real doubt) { return fmin(0.25F * nu * doubt, 2.0F * sqrt(doubt)); };
    const Real scale = variance * aim * exp(gain(outlook.undrawn));
    const Real needed = sqrt(radius_squared(square(loss - s[lost]) / scale));
    const Real now = -0.5F * square(fmax(needed - sqrt(so_far), Real(0.0F))) / outlook.open;

    const Window<Real> w(p, outlook, decay, outlook.later);
    const Real raised = w.mean + gain(w.each + outlook.undrawn * square(w.memory));
    return fmax(now, log(outlook.later + 1e-30F) -
                         0.5F * radius_squared(square(outlook.distance) * exp(-raised)));
  }
};

}  // namespace svpf::detail
