// The quadrature filter of one theta, on a grid that follows the state.
#pragma once

#include "kernels/likelihood/convolution.hpp"
#include "kernels/likelihood/filter_work.hpp"
#include "kernels/model/calls.hpp"
#include "kernels/numbers/lanes.hpp"

namespace svpf::detail {

/// Scratch for one filter: each node's mass, and the law that it passes on.
struct Nodes {
  std::array<float, kNodes> log_mass;
  std::array<float, kNodes> mean;
  std::array<float, kNodes> sd;  ///< or, for `predict`, its inverse
  std::array<float, kNodes> reach;
  std::array<float, kNodes> level;                     ///< the log-mass, normalised and lifted
  std::array<float, kMargin + kNodes + kMargin> mass;  ///< lifted too
};

/// A `Team` is some warps or a SIMD batch. It takes `width` nodes at a time, from `first` on and
/// `stride` apart. It offers `index`, `load`, `store` and `sync`; `min`, `max` and `sum` over its
/// lanes; and `lowest` and `highest`, which give a bound for every lane that must share a loop.
template <class M, class Team>
class Quadrature {
 protected:
  using Real = typename Team::Real;
  using Data = Datum<float>;
  using Law = decltype(transition(std::declval<M>(), Real{}, Values<Real>{}, Data{}, Data{}));

 public:
  SVPF_HD Quadrature(const M& model, const Theta<float>& theta, Nodes& nodes, Team team = {})
      : model_(model), nodes_(nodes), team_(team), p_(decode_for_all<M, Real>(theta)) {}

  [[nodiscard]] SVPF_HD int nodes_at_start() const { return initial_axis().size; }

  /// Carries `grid` over the stretch's window. `log_likelihood` is that of the stretch before the
  /// window, and the result that up to its end.
  SVPF_HD double run(const FilterWork& work, Grid& grid, double log_likelihood = 0) {
    work.begin == 0 && work.restart ? start() : load(grid);
    Data previous = work.before(work.begin);
    for (int t = work.begin; t < work.end && t < work.steps && axis_.size > 0; ++t) {
      const Sample sample = work.samples[t];
      const float gain = update(previous, sample.datum, sample.depth);
      log_likelihood += sample.datum.any() ? gain : 0.0F;
      previous = sample.datum;
    }
    save(grid);
    return axis_.size > 0 ? log_likelihood : -kInfinity;
  }

 protected:
  struct Axis {
    float first;
    float step;
    int size;

    [[nodiscard]] SVPF_HD Real at(Real index) const { return first + index * step; }
  };

  static constexpr bool kNormal = std::is_same_v<Law, Normal<Real>>;
  struct Interval {
    float low;
    float high;
  };

  /// Node i, from `first` to `last`, reaches only into `slope * i + [low, high]`.
  struct Band {
    float first;
    float last;
    float inverse_slope;  ///< 0 if the mean does not rise with x
    float low;
    float high;
  };

  [[nodiscard]] SVPF_HD Law law_after(Real x, const Data& previous, const Data& now) const {
    return transition(model_, x, p_, previous, now);
  }

  [[nodiscard]] SVPF_HD Real log_g(const Data& previous, const Data& now, Real x) const {
    return log_observation(model_, previous, now, State<M, Real>{x}, p_);
  }

  /// Copies the masses, normalised, and clears the nodes that are not in use.
  SVPF_HD void copy(const float* from, float* to) const {
    for (int base = team_.first(); base < kNodes; base += team_.stride()) {
      const auto used = Team::index(base) < static_cast<float>(axis_.size);
      Team::store(to + base, select(used, Team::load(from + base), Real(-kInfinity)));
    }
  }

  SVPF_HD void load(const Grid& grid) {
    axis_ = {grid.first, grid.step, grid.size};
    clear_margin(0);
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
    const Real sd = fmin(law_after(centre, into, out).sd, law_after(centre, out, out).sd);
    Real step = fmin(kStepInSds * sd, resolution(model_, p_, out));
    if (ResolvesByLaw<M> && out.any()) {
      step = fmin(step, law_resolution<M, Real>(model_, {centre}, sd, p_, into, out));
    }
    return Team::lowest(step);
  }

  static SVPF_HD Axis cover(float low, float high, float step) {
    const float width = high - low;
    if (!(width > 0 && width < kInfinity)) {
      return {0, 0, 0};
    }
    step = fmax(step, width / (kNodes - 2));
    return {low, step, static_cast<int>(width / step) + 2};
  }

  [[nodiscard]] SVPF_HD Axis initial_axis() const {
    const auto law = model_.initial(p_);
    const float mean = Team::lowest(law.mean);
    const float reach = Team::lowest(law.sd * law.reach(kInitialDepth));
    const float step = fmin(finest(mean, {}, {}), kStepInSds * Team::lowest(law.sd));
    return cover(mean - reach, mean + reach, step);
  }

  SVPF_HD void start() {
    const auto law = model_.initial(p_);
    axis_ = initial_axis();
    clear_margin(0);
    for (int base = team_.first(); base < axis_.size; base += team_.stride()) {
      store_mass(axis_, base, log_density(law, axis_.at(Team::index(base))));
    }
    normalise();
  }

  /// One step of prediction and correction. Returns log p(y | the past).
  SVPF_HD float update(const Data& previous, const Data& now, float depth) {
    const Line line = tabulate(previous, now);
    Interval span = reached(depth);
    const float step = finest(0.5F * (span.low + span.high), previous, now);
    while (span.high - span.low > (kNodes - 2) * step && depth > kLeastDepth) {
      depth = fmax(0.6F * depth, kLeastDepth);
      span = reached(depth);
    }
    const Axis next = cover(span.low, span.high, step);
    const Convolution<Team> convolution(line, next.step, Team::lowest(Law::reach(Real(depth))));
    team_.sync();
    if (kNormal && line.sd > 0 && convolution.suits()) {
      correct(next, previous, now,
              [&](Real x) { return convolution.log_sum(x, &nodes_.mass[kMargin]); });
    } else if (next.size > 0) {
      const Band band = band_of(depth);
      correct(next, previous, now,
              [&](Real x) { return log_unlifted<Real>(predict(x, band), 0.0F); });
    }
    axis_ = next;
    return normalise();
  }

  /// Gives each node of `next` its predictive density times g.
  template <class LogPrior>
  SVPF_HD void correct(const Axis& next, const Data& previous, const Data& now,
                       const LogPrior& log_prior) {
    for (int base = team_.first(); base < next.size; base += team_.stride()) {
      const Real x = next.at(Team::index(base));
      const Real prior = log_prior(x);
      store_mass(next, base, now.any() ? prior + log_g(previous, now, x) : prior);
    }
  }

  SVPF_HD void clear_margin(int first) {
    for (int base = team_.first(); base < kMargin; base += team_.stride()) {
      Team::store(&nodes_.mass[first + base], 0.0F);
    }
  }

  /// Notes where each node's mass goes. Returns the line on which the laws lie, or one of sd 0.
  SVPF_HD Line tabulate(const Data& previous, const Data& now) {
    const auto end = static_cast<float>(axis_.size - 1);
    const Law left = law_after(axis_.first, previous, now);
    const Law right = law_after(axis_.at(end), previous, now);
    const Line line{Team::lowest(left.mean), Team::lowest(right.mean - left.mean) / end,
                    Team::lowest(widened(left.sd))};
    const Real slack = kStraight * line.sd + kRounding * (abs(left.mean) + abs(right.mean));
    team_.sync();
    Real off = 0.0F;
    for (int base = team_.first(); base < axis_.size; base += team_.stride()) {
      const Real index = Team::index(base);
      const Law law = law_after(axis_.at(index), previous, now);
      const Real sd = widened(law.sd);
      Team::store(&nodes_.mean[base], law.mean);
      Team::store(&nodes_.sd[base], sd);
      if constexpr (kNormal) {
        const Real log_mass = Team::load(&nodes_.log_mass[base]);
        Team::store(&nodes_.mass[kMargin + base], Lanes<Real>::exp_bounded(log_mass + kLift));
        const Real gap = abs(law.mean - (line.first + index * line.slope)) + abs(sd - line.sd);
        off = select(gap <= slack, off, Real(1.0F));
      }
    }
    clear_margin(kMargin + (axis_.size + Team::width - 1) / Team::width * Team::width);
    return kNormal && team_.max(off) == 0 ? line : Line{0, 1, 0};
  }

  /// How far the laws of these nodes reach before they are `depth` deep: -infinity for a node
  /// that is deeper itself, or has no mean.
  [[nodiscard]] SVPF_HD Real reach_of(int base, float depth) const {
    const Real room = Team::load(&nodes_.log_mass[base]) + depth;
    const auto finite = abs(Team::load(&nodes_.mean[base])) < kInfinity;
    return select(select(finite, room, Real(0.0F)) > 0.0F,
                  Team::load(&nodes_.sd[base]) * Law::reach(room), Real(-kInfinity));
  }

  [[nodiscard]] SVPF_HD Interval reached(float depth) const {
    Real low = kInfinity;
    Real high = -kInfinity;
    for (int base = team_.first(); base < axis_.size; base += team_.stride()) {
      const Real mean = Team::load(&nodes_.mean[base]);
      const Real reach = reach_of(base, depth);
      low = select(mean - reach < low, mean - reach, low);
      high = select(mean + reach > high, mean + reach, high);
    }
    return {team_.min(low), team_.max(high)};
  }

  /// Also readies the nodes for `predict`.
  SVPF_HD Band band_of(float depth) {
    Real firsts = kInfinity;
    Real lasts = -kInfinity;
    for (int base = team_.first(); base < axis_.size; base += team_.stride()) {
      const Real reach = reach_of(base, depth);
      const auto active = reach > -kInfinity;
      Team::store(&nodes_.mean[base], select(active, Team::load(&nodes_.mean[base]), Real(0.0F)));
      Team::store(&nodes_.sd[base],
                  select(active, 1.0F / Team::load(&nodes_.sd[base]), Real(0.0F)));
      Team::store(&nodes_.reach[base], reach);
      Team::store(&nodes_.level[base], Team::load(&nodes_.log_mass[base]) + kLift);
      firsts = select(active, fmin(firsts, Team::index(base)), firsts);
      lasts = select(active, Team::index(base), lasts);
    }
    team_.sync();
    const float first = team_.min(firsts);
    const float last = team_.max(lasts);
    const float rise = nodes_.mean[static_cast<int>(last)] - nodes_.mean[static_cast<int>(first)];
    const float slope = rise / fmax(last - first, 1.0F);
    Real low = kInfinity;
    Real high = -kInfinity;
    for (int base = team_.first(); base < axis_.size; base += team_.stride()) {
      const Real offset = Team::load(&nodes_.mean[base]) - slope * Team::index(base);
      const Real reach = Team::load(&nodes_.reach[base]);
      low = fmin(low, offset - reach);
      high = fmax(high, offset + reach);
    }
    return {first, last, slope > 0.01F * axis_.step ? 1.0F / slope : 0.0F, team_.min(low),
            team_.max(high)};
  }

  /// The predictive density at x, lifted, for any transition.
  [[nodiscard]] SVPF_HD Real predict(Real x, const Band& band) const {
    float from = band.first;
    float to = band.last;
    if (band.inverse_slope > 0) {
      from = fmin(fmax(from, Team::lowest((x - band.high) * band.inverse_slope + 1.0F)), to);
      to = fmax(fmin(to, Team::highest((x - band.low) * band.inverse_slope)), from);
    }
    Real density = 0.0F;
    const int last = static_cast<int>(to);
    for (int i = static_cast<int>(from); i <= last; ++i) {
      const Real u = (x - nodes_.mean[i]) * nodes_.sd[i];
      density = density + nodes_.sd[i] *
                              Lanes<Real>::exp_bounded(nodes_.level[i] + Law::log_noise_density(u));
    }
    return density;
  }

  SVPF_HD void store_mass(const Axis& axis, int base, Real log_mass) {
    const Real finite = select(log_mass < kInfinity, log_mass, Real(-kInfinity));
    const auto used = Team::index(base) < static_cast<float>(axis.size);
    Team::store(&nodes_.log_mass[base], select(used, finite, Real(-kInfinity)));
  }

  /// Makes the masses sum to one, and returns the log of their integral over the axis.
  SVPF_HD float normalise() {
    Real peaks = -kInfinity;
    for (int base = team_.first(); base < axis_.size; base += team_.stride()) {
      peaks = fmax(peaks, Team::load(&nodes_.log_mass[base]));
    }
    const float peak = team_.max(peaks);
    if (!(peak > -kInfinity)) {
      axis_.size = 0;
      return 0;
    }
    Real mass = 0.0F;
    for (int base = team_.first(); base < axis_.size; base += team_.stride()) {
      mass = mass + Lanes<Real>::exp_bounded(Team::load(&nodes_.log_mass[base]) - peak);
    }
    const float sum = team_.sum(mass);
    const float log_sum = Team::lowest(log(Real(sum)));
    for (int base = team_.first(); base < axis_.size; base += team_.stride()) {
      Team::store(&nodes_.log_mass[base], Team::load(&nodes_.log_mass[base]) - peak - log_sum);
    }
    // The step alone hardly changes, so the error of its log would add up over a long history.
    return peak + Team::lowest(log(Real(sum * axis_.step)));
  }

  const M& model_;
  Nodes& nodes_;
  Team team_;
  Constants<M, Real> p_;
  Axis axis_{};
};

}  // namespace svpf::detail
