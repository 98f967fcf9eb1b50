#pragma once

#include "host/analysis/tail/score.hpp"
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
      const Outlook<Real> outlook{.distance = fmin(fmax(loss - total, Real(0.0F)), Real(1e15F)),
                                  .distance_before = loss - s[lost],
                                  .z1 = s[z1],
                                  .z2 = s[z2],
                                  .variance = exp(s[x]),
                                  .open = open,
                                  .later = fmax(later, Real(0.0F)),
                                  .next_x = select(closes, s[x], next.mean),
                                  .undrawn = (s[ticks_left] - left) * square(each)};
      const Real chance = log_chance(outlook, p, bursts, student);
      s[score] = select(chance > s[score], fmin(chance, Real(0.0F)), s[score]);
    }
    s[score] = select(s[ticks_left] < 0.5F, Real(+kExpired), s[score]);
    s[score] = select(s[lost] >= loss, Real(+kReached), s[score]);
    return s;
  }

 private:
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
};

}  // namespace svpf::detail
