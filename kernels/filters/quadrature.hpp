// The quadrature filter of one theta, on a grid that follows the state.
#pragma once

#include "kernels/filters/stretch.hpp"
#include "kernels/model/calls.hpp"
#include "kernels/numbers/lanes.hpp"

namespace svpf::detail {

/// Scratch for one filter: each node's mass, and the law that it passes on.
struct Nodes {
  std::array<float, kNodes> log_mass;
  std::array<float, kNodes> mean;
  std::array<float, kNodes> inverse_sd;
  std::array<float, kNodes> reach;
  std::array<float, kNodes> level;  ///< the log-mass, normalised and lifted
};

/// A `Team` is a warp or a SIMD batch that takes `width` nodes at a time. It offers `index`,
/// `load`, `store` and `sync`; `min`, `max` and `sum` over its lanes; and `lowest` and `highest`,
/// which give a loop bound that covers every lane that must share the loop.
template <class M, class Team>
class Quadrature {
 protected:
  using Real = typename Team::Real;
  using Law = decltype(std::declval<M>().transition(Real{}, Values<Real>{}, Last<M, Real>{}));
  using Data = Datum<float>;

 public:
  SVPF_HD Quadrature(const M& model, const Theta<float>& theta, Nodes& nodes)
      : model_(model), nodes_(nodes) {
    std::array<Real, kParameters<M> + 1> wide{};
    SVPF_UNROLL
    for (int k = 0; k < kParameters<M>; ++k) {
      wide[k] = theta[k];
    }
    p_ = decode<M>(wide);
  }

  /// Carries `grid` over the stretch's window. `log_likelihood` is that of the stretch before the
  /// window, and the result that up to its end.
  SVPF_HD double run(const Stretch& stretch, Grid& grid, double log_likelihood = 0) {
    stretch.begin == 0 && stretch.restart ? start() : load(grid);
    Data previous = stretch.before(stretch.begin);
    for (int t = stretch.begin; t < stretch.end && t < stretch.steps && axis_.size > 0; ++t) {
      const Sample sample = stretch.samples[t];
      const float gain = update(previous, sample.datum, sample.depth);
      log_likelihood += sample.datum.any() ? gain : 0.0F;
      previous = sample.datum;
    }
    save(grid);
    return axis_.size > 0 ? log_likelihood : -kInfinity;
  }

 protected:
  /// Densities are summed times exp(kLift), so that float32 holds tails 140 nats deep.
  static constexpr float kLift = 60;

  struct Axis {
    float first;
    float step;
    int size;

    [[nodiscard]] SVPF_HD Real at(Real index) const { return first + index * step; }
  };

  /// The nodes that carry mass, and the interval that they reach.
  struct Support {
    float first;
    float last;
    float low;
    float high;
  };

  /// Node i reaches only into `slope * i + [low, high]`.
  struct Band {
    float inverse_slope;  ///< 0 if the mean does not rise with x
    float low;
    float high;
  };

  [[nodiscard]] SVPF_HD Law law_after(Real x, const Data& previous) const {
    return transition(model_, x, p_, previous, previous);
  }

  [[nodiscard]] SVPF_HD Real log_g(const Data& now, Real x) const {
    return log_observation(model_, now, State<M, Real>{x}, p_);
  }

  /// Copies the masses, normalised, and clears the nodes that are not in use.
  SVPF_HD void copy(const float* from, float* to) const {
    for (int base = 0; base < kNodes; base += Team::width) {
      const auto used = Team::index(base) < static_cast<float>(axis_.size);
      Team::store(to + base, select(used, Team::load(from + base), Real(-kInfinity)));
    }
  }

  SVPF_HD void load(const Grid& grid) {
    axis_ = {grid.first, grid.step, grid.size};
    copy(grid.log_mass.data(), nodes_.log_mass.data());
  }

  SVPF_HD void save(Grid& grid) const {
    copy(nodes_.log_mass.data(), grid.log_mass.data());
    if (Team::leads()) {
      grid.first = axis_.first;
      grid.step = axis_.step;
      grid.size = axis_.size;
    }
  }

  /// A grid too coarse for the transition would alias it, so the transition is widened.
  [[nodiscard]] SVPF_HD Real widened(Real sd) const {
    return fmax(sd, Real(axis_.step / kStepInSds));
  }

  /// The step that resolves the transitions into and out of a grid about `centre`.
  [[nodiscard]] SVPF_HD float finest(float centre, const Data& into, const Data& out) const {
    const Real sd = fmin(law_after(centre, into).sd, law_after(centre, out).sd);
    return Team::lowest(fmin(kStepInSds * sd, resolution(model_, p_, out)));
  }

  static SVPF_HD Axis cover(float low, float high, float step) {
    const float width = high - low;
    if (!(width > 0 && width < kInfinity)) {
      return {0, 0, 0};
    }
    step = fmax(step, width / (kNodes - 2));
    return {low, step, static_cast<int>(width / step) + 2};
  }

  SVPF_HD void start() {
    const auto law = model_.initial(p_);
    const float mean = Team::lowest(law.mean);
    const float reach = Team::lowest(law.sd * law.reach(kInitialDepth));
    const float step = fmin(finest(mean, {}, {}), kStepInSds * Team::lowest(law.sd));
    axis_ = cover(mean - reach, mean + reach, step);
    for (int base = 0; base < axis_.size; base += Team::width) {
      store_mass(axis_, base, log_density(law, axis_.at(Team::index(base))));
    }
    normalise();
  }

  /// One step of prediction and correction. Returns log p(y | the past).
  SVPF_HD float update(const Data& previous, const Data& now, float depth) {
    Support support = spread(previous, depth);
    const float step = finest(0.5F * (support.low + support.high), previous, now);
    while (support.high - support.low > (kNodes - 2) * step && depth > kLeastDepth) {
      depth = fmax(0.6F * depth, kLeastDepth);
      support = spread(previous, depth);
    }
    const Axis next = cover(support.low, support.high, step);
    if (next.size > 0) {
      const Band band = band_of(support);
      for (int base = 0; base < next.size; base += Team::width) {
        const Real x = next.at(Team::index(base));
        const Real prior = log(predict(x, support, band)) - kLift;
        store_mass(next, base, now.any() ? prior + log_g(now, x) : prior);
      }
    }
    axis_ = next;
    return normalise() + Team::lowest(log(Real(axis_.step)));
  }

  /// Tabulates where each node's mass goes.
  SVPF_HD Support spread(const Data& previous, float depth) {
    Team::sync();
    Real first = kInfinity;
    Real last = -kInfinity;
    Real low = kInfinity;
    Real high = -kInfinity;
    for (int base = 0; base < axis_.size; base += Team::width) {
      const Real index = Team::index(base);
      const Real log_mass = Team::load(&nodes_.log_mass[base]);
      const Law law = law_after(axis_.at(index), previous);
      const Real sd = widened(law.sd);
      const auto active = select(abs(law.mean) < kInfinity, log_mass, Real(-kInfinity)) > -depth;
      const Real mean = select(active, law.mean, Real(0.0F));
      const Real reach = select(active, sd * Law::reach(depth + log_mass), Real(-kInfinity));
      Team::store(&nodes_.mean[base], mean);
      Team::store(&nodes_.inverse_sd[base], select(active, 1.0F / sd, Real(0.0F)));
      Team::store(&nodes_.reach[base], reach);
      Team::store(&nodes_.level[base], log_mass + kLift);
      first = select(active, fmin(first, index), first);
      last = select(active, index, last);
      low = fmin(low, mean - reach);
      high = fmax(high, mean + reach);
    }
    Team::sync();
    return {Team::min(first), Team::max(last), Team::min(low), Team::max(high)};
  }

  [[nodiscard]] SVPF_HD Band band_of(const Support& support) const {
    const float rise =
        nodes_.mean[static_cast<int>(support.last)] - nodes_.mean[static_cast<int>(support.first)];
    const float slope = rise / fmax(support.last - support.first, 1.0F);
    Real low = kInfinity;
    Real high = -kInfinity;
    for (int base = 0; base < axis_.size; base += Team::width) {
      const Real offset = Team::load(&nodes_.mean[base]) - slope * Team::index(base);
      const Real reach = Team::load(&nodes_.reach[base]);
      low = fmin(low, offset - reach);
      high = fmax(high, offset + reach);
    }
    return {slope > 0.01F * axis_.step ? 1.0F / slope : 0.0F, Team::min(low), Team::max(high)};
  }

  /// The predictive density at x, lifted.
  [[nodiscard]] SVPF_HD Real predict(Real x, const Support& support, const Band& band) const {
    float from = support.first;
    float to = support.last;
    if (band.inverse_slope > 0) {
      from = fmin(fmax(from, Team::lowest((x - band.high) * band.inverse_slope + 1.0F)), to);
      to = fmax(fmin(to, Team::highest((x - band.low) * band.inverse_slope)), from);
    }
    Real density = 0.0F;
    const int last = static_cast<int>(to);
    for (int i = static_cast<int>(from); i <= last; ++i) {
      const Real u = (x - nodes_.mean[i]) * nodes_.inverse_sd[i];
      density = density + nodes_.inverse_sd[i] *
                              Lanes<Real>::exp_bounded(nodes_.level[i] + Law::log_noise_density(u));
    }
    return density;
  }

  SVPF_HD void store_mass(const Axis& axis, int base, Real log_mass) {
    const Real finite = select(log_mass < kInfinity, log_mass, Real(-kInfinity));
    const auto used = Team::index(base) < static_cast<float>(axis.size);
    Team::store(&nodes_.log_mass[base], select(used, finite, Real(-kInfinity)));
  }

  /// Makes the masses sum to one, and returns the log of what they summed to.
  SVPF_HD float normalise() {
    Real peaks = -kInfinity;
    for (int base = 0; base < axis_.size; base += Team::width) {
      peaks = fmax(peaks, Team::load(&nodes_.log_mass[base]));
    }
    const float peak = Team::max(peaks);
    if (!(peak > -kInfinity)) {
      axis_.size = 0;
      return 0;
    }
    Real mass = 0.0F;
    for (int base = 0; base < axis_.size; base += Team::width) {
      mass = mass + Lanes<Real>::exp_bounded(Team::load(&nodes_.log_mass[base]) - peak);
    }
    const float log_sum = Team::lowest(log(Real(Team::sum(mass))));
    for (int base = 0; base < axis_.size; base += Team::width) {
      Team::store(&nodes_.log_mass[base], Team::load(&nodes_.log_mass[base]) - peak - log_sum);
    }
    return peak + log_sum;
  }

  const M& model_;
  Nodes& nodes_;
  Values<Real> p_;
  Axis axis_{};
};

}  // namespace svpf::detail
