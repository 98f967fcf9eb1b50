// The states that a refresh gives to the particles of filter k.
#pragma once

#include <algorithm>

#include "host/backends/reference/plain_normal.hpp"
#include "host/model/binding.hpp"
#include "host/model/weights.hpp"

namespace svpf::detail {

inline std::vector<PlainState> from_grid(const Scatter& request, int k) {
  const std::span grids(request.laws.grids + k * request.laws.regimes, request.laws.regimes);
  std::vector<double> log_mass;
  for (const Grid& grid : grids) {
    log_mass.insert(log_mass.end(), grid.log_mass.begin(), grid.log_mass.end());
  }
  const std::size_t count = request.starts[k + 1] - request.starts[k];
  std::vector<PlainState> states;
  for (const auto node : systematic(normalised(log_mass), count, request.offset(k))) {
    const double u = grids[0].first + node % kNodes * static_cast<double>(grids[0].step);
    states.push_back({request.laws.warp.state(u), std::floor(1.0 * node / kNodes)});
  }
  return states;
}

inline std::vector<PlainState> from_normal(const Scatter& request, int k) {
  const NormalPair<float>& law = request.laws.normals[k].now;
  const double slope = static_cast<double>(law.xb) / law.xx;
  const double rest = std::sqrt(std::max(law.bb - slope * law.xb, 0.0));
  std::vector<PlainState> states;
  for (std::uint32_t i = request.starts[k]; i < request.starts[k + 1]; ++i) {
    const double first = plain_normal(request.stream, i, Scatter::kNormalDraw);
    const double second = plain_normal(request.stream, i, Scatter::kNormalDraw + 1);
    const double d = std::sqrt(law.xx) * first;
    states.push_back({law.x + d, law.b + slope * d + rest * second});
  }
  return states;
}

inline std::vector<PlainState> from_particles(const Scatter& request, int k) {
  std::vector<PlainState> states;
  for (std::uint32_t i = request.starts[k]; i < request.starts[k + 1]; ++i) {
    states.emplace_back();
    for (int j = 0; j < request.laws.states; ++j) {
      states.back()[j] = request.laws.column(k, j)[request.donor(k, i)];
    }
  }
  return states;
}

}  // namespace svpf::detail
