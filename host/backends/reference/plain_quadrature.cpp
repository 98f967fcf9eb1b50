#include "host/backends/reference/plain_quadrature.hpp"

#include <algorithm>
#include <cmath>

#include "host/model/weights.hpp"

namespace svpf::detail {

PlainQuadrature::PlainQuadrature(const PlainModel& model, const Values<double>& p,
                                 Fineness fineness)
    : model_(model), p_(p), fineness_(fineness) {
  const auto [mean, sd] = model.initial(p);
  const double reach = sd * model.reach(kInitialDepth * kStepInSds / fineness.step_in_sds);
  cover(mean - reach, mean + reach, std::min(finest(mean, {}, {}), fineness.step_in_sds * sd));
  for (std::size_t i = 0; i < log_mass_.size(); ++i) {
    log_mass_[i] = model.log_initial({node(i)}, p);
  }
  normalise();
}

PlainQuadrature PlainQuadrature::at(const PlainModel& model, const Theta<float>& theta) {
  Theta<double> wide{};
  std::copy(theta.begin(), theta.end(), wide.begin());
  return {model, model.decode(wide, false), kRefresh};
}

double PlainQuadrature::finest(double centre, const Datum<double>& into,
                               const Datum<double>& out) const {
  const double sd = std::min(model_.transition(centre, p_, into, {}).sd,
                             model_.transition(centre, p_, out, {}).sd);
  const double by_law = out.any() ? model_.law_resolution({centre}, sd, p_, into, out) : HUGE_VAL;
  return fineness_.step_in_sds *
         std::min(sd, std::min(model_.resolution(p_, out), by_law) / kStepInSds);
}

void PlainQuadrature::cover(double low, double high, double step) {
  const double width = high - low;
  first_ = low;
  step_ = std::max(step, width / (fineness_.nodes - 2));
  const bool exists = width > 0 && std::isfinite(width);
  log_mass_.assign(exists ? static_cast<std::size_t>(width / step_) + 2 : 0, 0.0);
}

std::vector<PlainQuadrature::Source> PlainQuadrature::sources(const Datum<double>& previous,
                                                              const Datum<double>& now,
                                                              double depth) const {
  std::vector<Source> found;
  for (std::size_t i = 0; i < log_mass_.size(); ++i) {
    const auto law = model_.transition(node(i), p_, previous, now);
    if (log_mass_[i] > -depth && std::isfinite(law.mean)) {
      const double sd = std::max(law.sd, step_ / kStepInSds);
      found.push_back({log_mass_[i], law.mean, sd, sd * model_.reach(depth + log_mass_[i])});
    }
  }
  return found;
}

double PlainQuadrature::update(const Datum<double>& previous, const Datum<double>& now,
                               double depth) {
  std::vector<Source> from;
  for (;; depth = std::max<double>(0.6 * depth, kLeastDepth)) {
    from = sources(previous, now, depth);
    double low = kInfinity;
    double high = -kInfinity;
    for (const Source& source : from) {
      low = std::min(low, source.mean - source.reach);
      high = std::max(high, source.mean + source.reach);
    }
    const double step = finest((low + high) / 2, previous, now);
    if (high - low <= (fineness_.nodes - 2) * step || depth <= kLeastDepth) {
      cover(low, high, step);
      break;
    }
  }

  std::vector<double> density(log_mass_.size());
  for (const auto& [log_mass, mean, sd, reach] : from) {
    auto j = static_cast<std::size_t>(std::ceil(std::max(mean - reach - first_, 0.0) / step_));
    for (; j < density.size() && node(j) <= mean + reach; ++j) {
      density[j] += std::exp(log_mass + model_.log_noise_density((node(j) - mean) / sd)) / sd;
    }
  }
  for (std::size_t j = 0; j < density.size(); ++j) {
    const double log_g = now.any() ? model_.log_observation(previous, now, {node(j)}, p_) : 0;
    log_mass_[j] = std::isnan(log_g) ? -kInfinity : std::log(density[j] * step_) + log_g;
  }
  const double gain = normalise();
  return now.any() || log_mass_.empty() ? gain : 0;
}

double PlainQuadrature::normalise() {
  const double log_total = log_sum_exp(log_mass_);
  if (!std::isfinite(log_total)) {
    log_mass_.clear();
    return -kInfinity;
  }
  for (double& log_mass : log_mass_) {
    log_mass -= log_total;
  }
  return log_total;
}

/// Each later node hands its mass back to the nodes that it came from, in proportion.
void PlainQuadrature::condition_on(const PlainQuadrature& later, const Datum<double>& own,
                                   const Datum<double>& next) {
  std::vector<PlainModel::Law> laws;
  for (std::size_t i = 0; i < log_mass_.size(); ++i) {
    const auto [mean, sd] = model_.transition(node(i), p_, own, next);
    laws.push_back({mean, std::max(sd, step_ / kStepInSds)});
  }
  std::vector<double> mass(log_mass_.size());
  std::vector<double> log_shares(log_mass_.size());
  for (std::size_t j = 0; j < later.log_mass_.size(); ++j) {
    if (later.log_mass_[j] > -30) {
      for (std::size_t i = 0; i < mass.size(); ++i) {
        const auto [mean, sd] = laws[i];
        log_shares[i] =
            log_mass_[i] + model_.log_noise_density((later.node(j) - mean) / sd) - std::log(sd);
      }
      const std::vector<double> shares = normalised(log_shares);
      for (std::size_t i = 0; i < mass.size(); ++i) {
        mass[i] += std::exp(later.log_mass_[j]) * shares[i];
      }
    }
  }
  std::transform(mass.begin(), mass.end(), log_mass_.begin(), [](double m) { return std::log(m); });
  normalise();
}

std::vector<Shape> PlainQuadrature::smooth(std::span<const Sample> samples) {
  const auto observed = [&](std::size_t t) { return samples[t].datum.as<double>(); };
  std::vector<PlainQuadrature> steps;
  for (std::size_t t = 0; t < samples.size(); ++t) {
    update(t > 0 ? observed(t - 1) : Datum<double>{}, observed(t), samples[t].depth);
    steps.push_back(*this);
  }
  std::vector<Shape> shapes(samples.size());
  for (std::size_t t = samples.size(); t-- > 0;) {
    if (t + 1 < samples.size()) {
      steps[t].condition_on(steps[t + 1], observed(t), observed(t + 1));
    }
    const Cumulants x = steps[t].state();
    shapes[t].origin = steps[t].log_mass_.empty() ? kInfinity : static_cast<float>(x.mean);
    shapes[t].powers = {0, static_cast<float>(x.variance), static_cast<float>(x.third),
                        static_cast<float>(x.fourth + 3 * square(x.variance))};
  }
  return shapes;
}

Cumulants PlainQuadrature::state() const {
  return weighted_cumulants(normalised(log_mass_), [&](std::size_t i) { return node(i); });
}

Cumulants PlainQuadrature::next_state(const Datum<double>& last) const {
  return predicted_cumulants(normalised(log_mass_), [&](std::size_t i) {
    return model_.transition(node(i), p_, last, {});
  });
}

Grid PlainQuadrature::save() const {
  Grid grid{static_cast<float>(first_),
            static_cast<float>(step_),
            std::min(static_cast<int>(log_mass_.size()), kNodes),
            {}};
  grid.log_mass.fill(-kInfinity);
  std::copy_n(log_mass_.begin(), grid.size, grid.log_mass.begin());
  return grid;
}

void PlainQuadrature::load(const Grid& grid) {
  first_ = grid.first;
  step_ = grid.step;
  log_mass_.assign(grid.log_mass.begin(), grid.log_mass.begin() + grid.size);
}

}  // namespace svpf::detail
