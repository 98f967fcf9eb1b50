#pragma once

#include "svpf/model.hpp"

namespace example {

/// Terrain-aided navigation, after the demonstration in INRIA's 2004 ASPI report. An aircraft
/// measures the height of the ground below it, and finds itself on an elevation map.
struct Terrain {
  static constexpr const char* name = "terrain";
  static constexpr int states = 4;
  enum Index { east, north, east_speed, north_speed };  // metres, and metres a step

  /// The altimeter's sd, in metres.
  static constexpr std::array parameters{svpf::Parameter{"noise", svpf::Range::scale, {3, 100}}};

  svpf::Table table;  ///< heights, row by row from the south-west; copied to the GPU
  float columns = 0;
  float rows = 0;
  float cell = 0;  ///< metres between two heights
  std::array<float, states> start{};
  std::array<float, states> start_sd{};
  float gust = 0;  ///< the sd of a step's change in speed

  template <class Real>
  using State = std::array<Real, states>;

  template <class Real>
  SVPF_HD State<Real> initial(const svpf::Values<Real>& /*p*/, State<Real> z) const {
    for (int k = 0; k < states; ++k) {
      z[k] = start[k] + start_sd[k] * z[k];
    }
    return z;
  }

  template <class Real>
  SVPF_HD State<Real> propagate(State<Real> x, const svpf::Values<Real>& /*p*/,
                                const State<Real>& z) const {
    return {x[east] + x[east_speed] + 10.0F * gust * z[east],
            x[north] + x[north_speed] + 10.0F * gust * z[north],
            x[east_speed] + gust * z[east_speed], x[north_speed] + gust * z[north_speed]};
  }

  template <class Real>
  SVPF_HD Real log_observation(Real y, const State<Real>& x, const svpf::Values<Real>& p) const {
    return svpf::log_density(svpf::Normal<Real>{height(x[east], x[north]), p[0]}, y);
  }

  /// Bilinear interpolation. Off the map, the height is that of its edge.
  template <class Real>
  SVPF_HD Real height(Real x, Real y) const {
    const Real u = fmin(fmax(x / cell, Real(0.0F)), Real(columns - 1.001F));
    const Real v = fmin(fmax(y / cell, Real(0.0F)), Real(rows - 1.001F));
    const Real corner = floor(v) * columns + floor(u);
    const auto along = [&](Real at) {
      return table[at] + (u - floor(u)) * (table[at + 1.0F] - table[at]);
    };
    return along(corner) + (v - floor(v)) * (along(corner + columns) - along(corner));
  }
};

}  // namespace example
