#include "host/backends/reference/plain_wide_grid.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace svpf::detail {

PlainWideGrid::PlainWideGrid(const Binding& model, const Values<double>& p) : model_(model), p_(p) {
  const Warp warp = model.warp;
  const std::vector<PlainModel::InitialPart> parts = model.plain->initial_parts(0, p);
  double mean = 0;
  for (const PlainModel::InitialPart& part : parts) {
    mean += part.chance * part.moments.mean;
  }
  const double ahead = step_at(mean, {}, {});
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  double step = ahead;
  for (const PlainModel::InitialPart& part : parts) {
    const double centre = warp.coordinate(part.moments.mean);
    const double width =
        std::fmax(std::sqrt(part.moments.variance) / warp.slope(centre), ahead / 8);
    low = std::min(low, centre - WideStep::kInitialReach * width);
    high = std::max(high, centre + WideStep::kInitialReach * width);
    step = std::min(step, width);
  }
  cover(warp.spacing == NodeSpacing::root ? std::max(low, 0.0) : low, high, step);

  std::vector<double> masses(size_ * model.regimes);
  for (std::size_t j = 0; j < size_; ++j) {
    const double x = node(j)[0];
    for (const auto& [chance, regime, moments, log_density] : model.plain->initial_parts(x, p)) {
      const double least_sd =
          step_ / WideStep::kMostSds * warp.slope(warp.coordinate(moments.mean));
      const double density =
          std::exp(moments.variance < square(least_sd)
                       ? laws::Normal<double>{moments.mean, least_sd}.log_density(x)
                       : log_density);
      masses[regime * size_ + j] +=
          std::isfinite(density) ? chance * density * warp.slope(warp.coordinate(x)) : 0;
    }
  }
  correct(masses, {}, {});
}

PlainState PlainWideGrid::node(std::size_t i) const {
  const std::size_t regime = i / size_;
  return {model_.warp.state(first_ + step_ * static_cast<double>(i % size_)),
          static_cast<double>(regime)};
}

double PlainWideGrid::landing(double x) const {
  return model_.warp.coordinate(std::max<double>(x, model_.lowest));
}

double PlainWideGrid::width_of(double x, double sd) const {
  return model_.warp.spacing == NodeSpacing::even
             ? sd
             : sd / model_.warp.slope(landing(std::max(x, sd)));
}

double PlainWideGrid::step_at(double x, const Datum<double>& previous,
                              const Datum<double>& now) const {
  double step = HUGE_VAL;
  std::vector<PlainPart> parts;
  for (int regime = 0; regime < model_.regimes; ++regime) {
    const PlainState state{x, 1.0 * regime};
    model_.plain->moves(state, p_, now, now, parts);
    double sd = HUGE_VAL;
    for (const PlainPart& part : parts) {
      sd = part.chance * part.law.numbers[1] > 0 ? std::min(sd, part.law.numbers[1]) : sd;
    }
    const double own = std::min(
        {kStepInSds * sd, model_.plain->resolution(p_, now),
         now.any() ? model_.plain->law_resolution(state, sd, p_, previous, now) : HUGE_VAL});
    step = std::isfinite(own) ? std::min(step, width_of(x, own)) : step;
  }
  return step;
}

std::vector<PlainWideGrid::Source> PlainWideGrid::sources(const Datum<double>& previous,
                                                          const Datum<double>& now,
                                                          double depth) const {
  std::vector<Source> found;
  std::vector<PlainPart> parts;
  for (std::size_t i = 0; i < log_mass_.size(); ++i) {
    model_.plain->moves(node(i), p_, previous, now, parts);
    for (const auto& [chance, law, regime] : parts) {
      const auto [mean, sd, jump, unused] = law.numbers;
      const double log_mass = log_mass_[i] + std::log(chance);
      if (log_mass > -depth && std::isfinite(mean + std::sqrt(sd))) {
        found.push_back({log_mass, mean, sd, jump, regime});
      }
    }
  }
  return found;
}

void PlainWideGrid::cover(double low, double high, double step) {
  first_ = low;
  step_ = std::max(step, (high - low) / (kNodes - 2));
  const bool exists = high >= low && step_ > 0 && std::isfinite(step_);
  size_ = exists ? static_cast<std::size_t>((high - low) / step_) + 2 : 0;
}

/// A jump from a node passes each half of a cell with a chance of its own.
void PlainWideGrid::spread(const Source& source, double least_width,
                           std::vector<double>& masses) const {
  const Warp warp = model_.warp;
  const double edge = first_ + step_ / 2;
  const double sd =
      std::max(source.sd, least_width * warp.slope(std::max(landing(source.mean), edge)));
  const bool floored = first_ <= landing(model_.lowest) + 1e-7 * std::abs(first_);
  double under_way = 0;
  for (std::size_t j = 0; j < size_; ++j) {
    const double u = first_ + step_ * static_cast<double>(j);
    const double cell = step_ * warp.slope(u);
    const double z = (warp.state(u) - source.mean) / sd;
    double landed =
        z * z < 400 ? std::exp(source.log_mass - z * z / 2 - kHalfLogTwoPi) * cell / sd : 0;
    if (j == 0 && floored) {
      landed = std::exp(source.log_mass) *
               std::erfc((source.mean - warp.state(edge)) / sd / std::numbers::sqrt2) / 2;
    }
    const double stays = source.jump > 0 ? -std::expm1(-cell / 2 / source.jump) : 1;
    masses[source.regime * size_ + j] += stays * (under_way * (2 - stays) + landed);
    under_way = (under_way * (1 - stays) + landed) * (1 - stays);
  }
}

double PlainWideGrid::update(const Datum<double>& previous, const Datum<double>& now,
                             double depth) {
  const double old_step = step_;
  std::vector<Source> from;
  for (;; depth = std::max<double>(0.6 * depth, kLeastDepth)) {
    from = sources(previous, now, depth);
    double low = HUGE_VAL;
    double high = -HUGE_VAL;
    double least = HUGE_VAL;
    double typical = 0;
    double centre = 0;
    for (const auto& [log_mass, mean, sd, jump, regime] : from) {
      const double room = depth + log_mass;
      low = std::min(low, landing(mean - sd * std::sqrt(2 * room)));
      high = std::max(high, landing(mean + sd * std::sqrt(2 * room) + jump * room));
      least = log_mass > WideStep::kHeavy ? std::min(least, width_of(mean, sd)) : least;
      typical += std::exp(log_mass) * width_of(mean, sd);
      centre += std::exp(log_mass) * std::max<double>(mean, model_.lowest);
    }
    const double by_moves = kStepInSds * std::max(least, WideStep::kLeastShare * typical);
    const double step =
        std::min(by_moves > 0 ? by_moves : HUGE_VAL, step_at(centre, previous, now));
    if (!(high - low > (kNodes - 2) * step) || depth <= kLeastDepth) {
      cover(low, high, step);
      break;
    }
  }
  std::vector<double> masses(size_ * model_.regimes);
  for (const Source& source : from) {
    spread(source, std::max(old_step, step_) / WideStep::kMostSds, masses);
  }
  const double gain = correct(masses, previous, now);
  return now.any() || size_ == 0 ? gain : 0;
}

double PlainWideGrid::correct(const std::vector<double>& masses, const Datum<double>& previous,
                              const Datum<double>& now) {
  const double total = std::reduce(masses.begin(), masses.end());
  log_mass_.resize(masses.size());
  for (std::size_t i = 0; i < masses.size(); ++i) {
    const double log_g = now.any() ? model_.plain->log_observation(previous, now, node(i), p_) : 0;
    const double log_mass = std::log(masses[i] / total) + log_g;
    log_mass_[i] = log_mass < HUGE_VAL ? log_mass : -HUGE_VAL;
  }
  const double gain = log_sum_exp(log_mass_);
  if (!std::isfinite(gain)) {
    size_ = 0;
    log_mass_.clear();
    return -HUGE_VAL;
  }
  std::ranges::for_each(log_mass_, [&](double& log_mass) { log_mass -= gain; });
  return gain;
}

Cumulants PlainWideGrid::state(int which) const {
  return weighted_cumulants(normalised(log_mass_), [&](std::size_t i) { return node(i)[which]; });
}

void PlainWideGrid::save(std::span<Grid> grids) const {
  for (std::size_t regime = 0; regime < grids.size(); ++regime) {
    Grid& grid = grids[regime];
    grid = {static_cast<float>(first_), static_cast<float>(step_), static_cast<int>(size_), {}};
    grid.log_mass.fill(-kInfinity);
    std::ranges::copy(std::span(log_mass_).subspan(regime * size_, size_), grid.log_mass.begin());
  }
}

void PlainWideGrid::load(std::span<const Grid> grids) {
  first_ = grids[0].first;
  step_ = grids[0].step;
  size_ = grids[0].size;
  log_mass_.clear();
  for (const Grid& grid : grids) {
    std::copy_n(grid.log_mass.begin(), size_, std::back_inserter(log_mass_));
  }
}

}  // namespace svpf::detail
