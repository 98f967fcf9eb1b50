#include "host/backends/futures.hpp"

#include <algorithm>
#include <cmath>
#include <unsupported/Eigen/SpecialFunctions>

#include "host/model/parameter_space.hpp"
#include "host/model/skewed_t.hpp"

namespace svpf::detail {
namespace {

/// In float32 that is a normal.
constexpr double kNormalNu = 1e7;

std::array<double, Origins::columns> origin_of(const Binding& model, std::span<const double> draw,
                                               double level) {
  const Values<double> p = values_of(draw.subspan(model.states));
  const Dynamics d = model.plain->dynamics(p);
  const Noise noise = model.plain->noise(p);
  const SkewedT eps(noise);
  const double offset = -eps.skewed(0, 0);
  const auto own = [](double sigma, double rho) { return sigma * std::sqrt(1 - rho * rho); };
  return {draw[0] - level,
          model.states > 1 ? draw[1] : 0,
          d.mu - level,
          1 - d.phi,
          d.phi_fast,
          d.sigma * d.rho,
          d.sigma_fast * d.rho_fast,
          own(d.sigma, d.rho),
          own(d.sigma_fast, d.rho_fast),
          std::min(noise.nu, kNormalNu),
          eps.skewed(1, 0) + offset,
          eps.skewed(1, 1) + offset,
          offset,
          Eigen::numext::ndtri((1 - noise.skew) / 2),
          noise.mean * std::exp(-level / 2),
          model.measured ? 1 / kappa_of(noise) : 0,
          d.gain,
          d.gain_fast,
          d.discount};
}

}  // namespace

double kappa_of(const Noise& noise) {
  return -2 * SkewedT({.nu = noise.nu}).below(0).partial_mean;
}

void KernelFutures::set_origins(const Particles& origins, double level, std::uint32_t paths,
                                std::uint32_t first_path) {
  const std::size_t count = origins.size();
  std::vector<float> table(count * Origins::columns);
  for (std::size_t i = 0; i < count; ++i) {
    const std::array<double, Origins::columns> origin = origin_of(*model_, origins[i], level);
    for (std::size_t k = 0; k < origin.size(); ++k) {
      table[k * count + i] = static_cast<float>(origin[k]);
    }
  }
  const auto nus = std::span(table).subspan(Origins::nu * count, count);
  float* const kept = reserve(kOrigins, table.size());
  send(kept, table);
  drawn_ = {
      .origins = kept,
      .walkers = reserve(kWalkers, std::size_t{paths} * Walkers::columns),
      .origin_count = static_cast<std::uint32_t>(count),
      .paths = paths,
      .first_path = first_path,
      .tamed =
          model_->plain->dynamics(values_of(std::span(origins[0]).subspan(model_->states))).tamed,
      .heavy_tails = std::ranges::min(nus) < kNormalNu,
      .two_factors = model_->states > 1};
}

void KernelFutures::draw(const Stream& stream, const MeasureLaw& measures, int first_period,
                         int periods, std::span<const float> eps) {
  drawn_.shocks = reserve(kShocks, std::size_t{drawn_.paths} * periods * Shocks::columns);
  drawn_.first_period = first_period;
  drawn_.stream = stream;
  drawn_.measures = measures;
  drawn_.given = !eps.empty();
  for (int period = std::max(first_period, 1); !eps.empty(); ++period) {
    send(work_of(FutureWork::draw, period, 1).shocks, eps.first(drawn_.paths));
    eps = eps.subspan(drawn_.paths);
  }
  run(work_of(FutureWork::draw, first_period, periods));
}

void KernelFutures::depart(const Departure& departure) {
  FutureWork work = work_of(FutureWork::depart, 0, 1);
  work.departure = departure;
  run(work);
}

void KernelFutures::walk(int first_period, std::span<const double> scales) {
  while (!scales.empty()) {
    const int periods = std::min<int>(kWalkPeriods, static_cast<int>(scales.size()));
    FutureWork work = work_of(FutureWork::walk, first_period, periods);
    std::transform(scales.begin(), scales.begin() + periods, work.scales.begin(),
                   [](double scale) { return static_cast<float>(scale); });
    run(work);
    first_period += periods;
    scales = scales.subspan(periods);
  }
}

std::span<const float> KernelFutures::read(Walkers::Column first, int columns) {
  const std::size_t paths = drawn_.paths;
  return fetch(drawn_.walkers + first * paths, columns * paths);
}

FutureWork KernelFutures::work_of(FutureWork::Kind kind, int first_period, int periods) const {
  FutureWork work = drawn_;
  work.kind = kind;
  work.shocks += std::size_t{work.paths} * (first_period - drawn_.first_period) * Shocks::columns;
  work.first_period = first_period;
  work.periods = periods;
  return work;
}

}  // namespace svpf::detail
