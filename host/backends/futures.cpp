#include "host/backends/futures.hpp"

#include <algorithm>
#include <cmath>
#include <exception>

#include "host/model/parameter_space.hpp"
#include "host/model/skewed_t.hpp"

namespace svpf::detail {
namespace {

/// In float32 that is a normal.
constexpr double kNormalNu = 1e7;

}  // namespace

double kappa_of(const Noise& noise) {
  return -2 * SkewedT({.nu = noise.nu}).below(0).partial_mean;
}

Origin origin_of(const Binding& model, std::span<const double> draw, const Units& units) {
  const Noise noise = model.plain->noise(values_of(draw.subspan(model.states)));
  const SkewedT eps(noise);
  const double offset = -eps.skewed(0, 0);
  std::array<double, Origin::columns> at{
      std::min(noise.nu, kNormalNu),       eps.skewed(1, 0) + offset,
      eps.skewed(1, 1) + offset,           offset,
      normal_score((1 - noise.skew) / 2),  units.scaled(Unit::y, noise.mean),
      model.measured ? kappa_of(noise) : 0};
  for (int k = 0; k < model.states; ++k) {
    at.at(Origin::states + k) = units.scaled(model.state_units[k], draw[k]);
  }
  for (int k = 0; k < model.size(); ++k) {
    at.at(Origin::values + k) = units.scaled(model.parameters[k].unit, draw[model.states + k]);
  }
  Origin origin{};
  std::ranges::copy(at, origin.at.begin());
  return origin;
}

void KernelFutures::set_origins(const Particles& origins, const Units& units, std::uint32_t paths,
                                std::uint32_t first_path) {
  const std::size_t count = origins.size();
  const std::size_t columns = Origin::values + model_->size();
  std::vector<float> table(count * columns);
  std::vector<std::exception_ptr> errors((count + kTile - 1) / kTile);
  share_out(errors.size(), [&](std::size_t tile) {
    try {
      for (std::size_t i = tile * kTile; i < std::min(count, (tile + 1) * kTile); ++i) {
        const Origin origin = origin_of(*model_, origins[i], units);
        for (std::size_t k = 0; k < columns; ++k) {
          table[k * count + i] = origin.at[k];
        }
      }
    } catch (...) {
      errors[tile] = std::current_exception();
    }
  });
  for (const std::exception_ptr& error : errors) {
    if (error) {
      std::rethrow_exception(error);
    }
  }
  float* const kept = reserve(kOrigins, table.size());
  send(kept, table);
  drawn_.has_normals =
      drawn_.has_normals && drawn_.paths == paths && drawn_.first_path == first_path;
  drawn_.origins = kept;
  drawn_.walkers =
      reserve(kWalkers, std::size_t{paths} * (Walkers::states + 2 * model_->states + 1));
  drawn_.origin_count = static_cast<std::uint32_t>(count);
  drawn_.paths = paths;
  drawn_.first_path = first_path;
  drawn_.heavy_tails =
      std::ranges::min(std::span(table).subspan(Origin::nu * count, count)) < kNormalNu;
}

void KernelFutures::draw(const Stream& stream, const MeasureLaw& measures, int first_period,
                         int periods, std::span<const float> eps) {
  ShockTable table{nullptr, first_period, periods, walk_normals(*model_), measures.present};
  table.memory = reserve(kShocks, std::size_t{drawn_.paths} * periods * table.columns());
  // The states' normals hang on no origin, so they serve again.
  drawn_.has_normals = drawn_.has_normals && drawn_.shocks == table && drawn_.stream == stream;
  drawn_.shocks = table;
  drawn_.stream = stream;
  drawn_.measures = measures;
  drawn_.given = nullptr;
  if (!eps.empty()) {
    float* const given = reserve(kGiven, eps.size());
    send(given, eps);
    drawn_.given = given;
  }
  run(drawn_);
  drawn_.has_normals = true;
}

void KernelFutures::depart(const Departure& departure) {
  run(WalkWork{drawn_, departure});
}

void KernelFutures::walk(int first_period, std::span<const double> scales) {
  while (!scales.empty()) {
    const int periods = std::min<int>(kWalkPeriods, static_cast<int>(scales.size()));
    WalkWork work{drawn_, {}, first_period, periods};
    std::copy_n(scales.begin(), periods, work.scales.begin());
    run(work);
    first_period += periods;
    scales = scales.subspan(periods);
  }
}

std::span<const float> KernelFutures::read(int first, int columns) {
  return fetch(drawn_.walker(0, first), static_cast<std::size_t>(columns) * drawn_.paths);
}

}  // namespace svpf::detail
