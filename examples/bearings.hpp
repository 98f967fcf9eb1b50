#pragma once

#include "svpf/model.hpp"

namespace example {

/// Three stations take noisy bearings of a target, unless a wall hides it. A station that reports
/// nothing says something too: the target is probably behind a wall.
struct Bearings {
  static constexpr const char* name = "bearings";
  static constexpr int states = 4;
  enum Index { east, north, east_speed, north_speed };  // metres, and metres a step
  static constexpr svpf::Takes takes{.observations = 3};
  static constexpr std::array<svpf::Parameter, 0> parameters{};

  static constexpr float kSilent = 9;      ///< reported in place of a bearing
  static constexpr float kNoise = 0.04F;   ///< a bearing's sd, in radians
  static constexpr float kMissed = 0.05F;  ///< the chance that a station overlooks the target
  static constexpr float kFalse = 0.001F;  ///< and that it reports a hidden one, at any bearing
  static constexpr float kTurn = 6.2831853F;

  struct Place {
    float east;
    float north;
  };
  struct Wall {
    Place from;
    Place to;
  };
  std::array<Place, 3> stations{{{10, 5}, {90, 5}, {50, 95}}};
  std::array<Wall, 2> walls{{{{32, 38}, {68, 38}}, {{42, 68}, {58, 68}}}};

  template <class Real>
  using State = std::array<Real, states>;

  template <class Real>
  SVPF_HD State<Real> initial(const svpf::Values<Real>& /*p*/, const State<Real>& z) const {
    return {5.0F + 3.0F * z[0], 48.0F + 3.0F * z[1], 1.5F + 0.1F * z[2], 0.1F * z[3]};
  }

  template <class Real>
  SVPF_HD State<Real> propagate(const State<Real>& x, const svpf::Values<Real>& /*p*/,
                                const State<Real>& z) const {
    return {x[east] + x[east_speed] + 0.2F * z[0], x[north] + x[north_speed] + 0.2F * z[1],
            x[east_speed] + 0.03F * z[2], x[north_speed] + 0.03F * z[3]};
  }

  template <class Real>
  SVPF_HD Real log_observation(const std::array<svpf::Observed<Real>, 3>& y, const State<Real>& x,
                               const svpf::Values<Real>& /*p*/) const {
    Real sum = 0.0F;
    SVPF_UNROLL
    for (int k = 0; k < 3; ++k) {
      Real miss = y[k].y - bearing(stations[k], x);
      miss = miss - kTurn * floor(miss / kTurn + 0.5F);
      const auto silent = y[k].y > kTurn;
      const Real in_view = svpf::select(
          silent, Real(svpf::log(kMissed)),
          svpf::log(1 - kMissed) + svpf::log_density(svpf::Normal<Real>{0.0F, +kNoise}, miss));
      const Real behind =
          svpf::select(silent, Real(svpf::log(1 - kFalse)), Real(svpf::log(kFalse / kTurn)));
      if (y[k].seen) {
        sum = sum + svpf::select(hidden(stations[k], x), behind, in_view);
      }
    }
    return sum;
  }

  template <class Real>
  static SVPF_HD Real bearing(Place station, const State<Real>& x) {
    return svpf::arctan2(x[north] - station.north, x[east] - station.east);
  }

  /// Two segments cross if the ends of each lie on opposite sides of the other.
  template <class Real>
  SVPF_HD auto hidden(Place station, const State<Real>& x) const {
    using Pair = std::array<Real, 2>;
    const auto side = [](const Pair& a, const Pair& b, const Pair& point) {
      return (b[0] - a[0]) * (point[1] - a[1]) - (b[1] - a[1]) * (point[0] - a[0]);
    };
    const Pair eye{station.east, station.north};
    const Pair target{x[east], x[north]};
    Real clear = 1.0F;
    SVPF_UNROLL
    for (int k = 0; k < 2; ++k) {
      const Pair a{walls[k].from.east, walls[k].from.north};
      const Pair b{walls[k].to.east, walls[k].to.north};
      clear = fmin(clear, fmax(side(a, b, eye) * side(a, b, target),
                               side(eye, target, a) * side(eye, target, b)));
    }
    return clear < 0.0F;
  }

  std::array<double, 3> draw_observation(const State<double>& x, const svpf::Values<double>& /*p*/,
                                         svpf::Random& random) const {
    std::array<double, 3> y{};
    for (int k = 0; k < 3; ++k) {
      const bool behind = hidden(stations[k], x);
      const double reading = behind ? kTurn * (random.uniform() - 0.5)
                                    : bearing(stations[k], x) + kNoise * random.normal();
      y[k] = random.uniform() < (behind ? kFalse : 1 - kMissed) ? reading : kSilent;
    }
    return y;
  }
};

}  // namespace example
