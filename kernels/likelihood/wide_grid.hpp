// The quadrature filter of one theta, for a model whose moves are mixtures. It keeps a grid for
// each regime, on the same nodes, and those may lie evenly in the state's root or in its logarithm.
#pragma once

#include "kernels/likelihood/convolution.hpp"
#include "kernels/likelihood/filter_work.hpp"
#include "kernels/model/calls.hpp"

namespace svpf::detail {

/// Scratch for one filter.
template <class M>
struct WideNodes {
  static constexpr int kRegimes = regimes_of<M>();
  static constexpr int kMoves = TransitionOf<M, double>::count;
  static constexpr int kPad = 32;  ///< The lanes of a team may read so far beyond the nodes.
  static_assert(kMoves <= kMaxMoves, "a `transition` may have 8 parts at most");

  /// One part of the moves from one regime.
  struct Sources {
    std::array<float, kPad + kNodes + kPad> mean;
    std::array<float, kPad + kNodes + kPad> inverse_sd;
    std::array<float, kPad + kNodes + kPad> level;  ///< the log of the peak of its density, lifted
  };

  std::array<std::array<float, kNodes>, kRegimes> log_mass;
  std::array<std::array<float, kNodes>, kRegimes> predicted;  ///< lifted masses
  std::array<Sources, kMoves> sources;
  std::array<float, kMargin + kNodes + kMargin> mass;  ///< one part's, for a `Convolution`
  std::array<float, kNodes> landed;                    ///< one part's masses, before its jump
  std::array<float, kNodes> stays;  ///< the share of a jump that ends within half a cell
};

/// A `Team` is as for `Quadrature`.
template <class M, class Team>
class WideGrid {
  using Real = typename Team::Real;
  using Data = Datum<float>;
  using Scratch = WideNodes<M>;
  static constexpr int kRegimes = Scratch::kRegimes;
  static constexpr int kMoves = Scratch::kMoves;
  static constexpr int kPad = Scratch::kPad;
  static constexpr float kLowest = lowest_of<M>();
  static constexpr bool kJumps = requires(TransitionOf<M, double> law) { law.parts[0].law.jump; };
  static constexpr bool kEven = spacing_of<M>() == NodeSpacing::even;
  static_assert(Team::width <= kPad);

 public:
  SVPF_HD WideGrid(const M& model, const Theta<float>& theta, Scratch& nodes, Team team = {})
      : model_(model), nodes_(nodes), team_(team), p_(decode_for_all<M, Real>(theta)) {}

  /// As `Quadrature::run`. If it `keeps` them, it leaves the grids of every step in turn.
  SVPF_HD double run(const FilterWork& work, Grid* grids, bool keeps, double log_likelihood = 0) {
    for (int base = team_.first(); base < kMargin; base += team_.stride()) {
      Team::store(&nodes_.mass[base], 0.0F);
    }
    work.begin == 0 && work.restart ? start() : load(grids);
    const int end = work.end < work.steps ? work.end : work.steps;
    for (int t = work.begin; t < end && axis_.size > 0; ++t) {
      const Sample& sample = work.samples[t];
      const float gain = update(work.before(t), sample.datum, sample.depth);
      log_likelihood += sample.datum.any() ? gain : 0.0F;
      if (keeps) {
        save(grids + static_cast<std::size_t>(t) * kRegimes);
      }
    }
    if (!keeps) {
      save(grids);
    }
    return axis_.size > 0 ? log_likelihood : -kInfinity;
  }

 private:
  struct Axis {
    float first;
    float step;
    int size;

    [[nodiscard]] SVPF_HD Real at(int base) const { return first + Team::index(base) * step; }
    [[nodiscard]] SVPF_HD auto has(int base) const {
      return Team::index(base) < static_cast<float>(size);
    }
  };

  /// Where the moves lead, in the grid's coordinate, and the step that resolves them.
  struct Outlook {
    float low;
    float high;
    float step;
  };

  /// The sources of node j are those from j + `first` to j + `last`.
  struct Band {
    Real first = kInfinity;
    Real last = -kInfinity;
    Real floored = 0.0F;   ///< the lifted mass that ends at the lowest state
    Line line{0, 1, 0};    ///< through the moves from the two ends
    Real off_line = 0.0F;  ///< the farthest that a move is from that, less what rounding explains
    float jump = 0;
    int regime = 0;
  };

  /// One part of the moves from some nodes.
  struct Move {
    Real log_mass;  ///< -infinity where it is too light to count
    Real mean;
    Real sd;
    Real reach;  ///< in sds
    Real jump;
  };

  static constexpr Warp warp() { return {spacing_of<M>()}; }

  static SVPF_HD State<M, Real> state(const Real& x, int regime) {
    return first_of<kStates<M>>(std::array<Real, 2>{x, static_cast<float>(regime)});
  }

  /// The coordinate at which a move to x ends.
  static SVPF_HD Real landing(const Real& x) { return warp().coordinate(fmax(x, Real(+kLowest))); }

  /// An sd at x, in the grid's coordinate.
  static SVPF_HD Real width_of(const Real& x, const Real& sd) {
    return sd / warp().slope(landing(fmax(x, warp().spacing == NodeSpacing::even ? x : sd)));
  }

  [[nodiscard]] SVPF_HD auto law_after(const Real& x, int regime, const Data& previous,
                                       const Data& now) const {
    return transition(model_, own_state<M, Real>(state(x, regime)), p_, previous, now);
  }

  template <class Part>
  static SVPF_HD Move move_of(const Part& part, const Real& log_mass, float depth) {
    const Real joint = log_mass + log(part.chance);
    const auto sound =
        select(part.law.sd >= 0.0F, abs(part.law.mean) + part.law.sd, Real(kInfinity)) < kInfinity;
    const Real room = select(sound, joint + depth, Real(0.0F));
    const auto counts = room > 0.0F;
    Move move{select(counts, joint, Real(-kInfinity)), select(counts, part.law.mean, Real(1.0F)),
              select(counts, part.law.sd, Real(1.0F)),
              sqrt(2.0F * select(counts, room, Real(0.0F))), 0.0F};
    if constexpr (kJumps) {
      move.jump = part.law.jump;
    }
    return move;
  }

  /// Calls `visit(k, move, base)` for the moves from one regime.
  template <class Visit>
  SVPF_HD void for_each_move(int regime, const Data& previous, const Data& now, float depth,
                             const Visit& visit) const {
    for (int base = team_.first(); base < axis_.size; base += team_.stride()) {
      const auto law = law_after(warp().state(axis_.at(base)), regime, previous, now);
      const Real log_mass = Team::load(&nodes_.log_mass[regime][base]);
      SVPF_UNROLL
      for (int k = 0; k < kMoves; ++k) {
        visit(k, move_of(law.parts[k], log_mass, depth), base);
      }
    }
  }

  /// The step that resolves the observation at x, and the moves that will lead on from there.
  [[nodiscard]] SVPF_HD float step_at(float x, const Data& previous, const Data& now) const {
    Real step = kInfinity;
    for (int regime = 0; regime < kRegimes; ++regime) {
      const auto law = law_after(x, regime, now, now);
      Real sd = kInfinity;
      SVPF_UNROLL
      for (int k = 0; k < kMoves; ++k) {
        const auto& part = law.parts[k];
        sd = select(part.chance * part.law.sd > 0.0F, fmin(sd, part.law.sd), sd);
      }
      Real own = fmin(kStepInSds * sd, resolution(model_, p_, now));
      if (ResolvesByLaw<M> && now.any()) {
        own = fmin(own, law_resolution<M, Real>(model_, state(x, regime), sd, p_, previous, now));
      }
      step = select(own < kInfinity, fmin(step, width_of(x, own)), step);
    }
    return Team::lowest(step);
  }

  [[nodiscard]] SVPF_HD Outlook survey(const Data& previous, const Data& now, float depth) const {
    Real low = kInfinity;
    Real high = -kInfinity;
    Real least = kInfinity;
    Real typical = 0.0F;
    Real centre = 0.0F;
    for (int regime = 0; regime < kRegimes; ++regime) {
      for_each_move(regime, previous, now, depth, [&](int, const Move& move, int) {
        const auto counts = move.log_mass > -kInfinity;
        const Real reach = move.sd * move.reach;
        const Real top = move.mean + reach + move.jump * (0.5F * square(move.reach));
        low = select(counts, fmin(low, move.mean - reach), low);
        high = select(counts, fmax(high, top), high);
        const Real width = width_of(move.mean, move.sd);
        const Real mass = Lanes<Real>::exp_bounded(move.log_mass);
        least = select(move.log_mass > WideStep::kHeavy, fmin(least, width), least);
        typical = typical + mass * width;
        centre = centre + mass * fmax(move.mean, Real(+kLowest));
      });
    }
    const float step =
        kStepInSds * fmax(team_.min(least), WideStep::kLeastShare * team_.sum(typical));
    const float own = step_at(team_.sum(centre), previous, now);
    return {Team::lowest(landing(team_.min(low))), Team::lowest(landing(team_.max(high))),
            step > 0 ? fmin(step, own) : own};
  }

  /// Its first node is at `low`.
  static SVPF_HD Axis cover(const Outlook& outlook) {
    const float width = outlook.high - outlook.low;
    const float step = fmax(outlook.step, width / (kNodes - 2));
    if (!(width >= 0 && step > 0 && step < kInfinity)) {
      return {0, 0, 0};
    }
    return {outlook.low, step, static_cast<int>(width / step) + 2};
  }

  SVPF_HD void start() {
    const auto law = model_.initial(p_);
    const laws::Spread<Real> whole = law.moments();
    const float ahead = step_at(Team::lowest(whole.mean), {}, {});
    Outlook outlook{kInfinity, -kInfinity, ahead};
    for (const auto& part : law.parts) {
      const auto [mean, variance] = part.law.moments();
      const Real centre = warp().coordinate(mean);
      const Real width = fmax(sqrt(variance) / warp().slope(centre), Real(ahead / 8));
      const Real low = centre - WideStep::kInitialReach * width;
      outlook.low =
          fmin(outlook.low,
               Team::lowest(warp().spacing == NodeSpacing::root ? fmax(low, Real(0.0F)) : low));
      outlook.high = fmax(outlook.high, Team::lowest(centre + WideStep::kInitialReach * width));
      outlook.step = fmin(outlook.step, Team::lowest(width));
    }
    const Axis next = cover(outlook);
    clear_predicted(next);
    for (const auto& part : law.parts) {
      const auto [mean, variance] = part.law.moments();
      const Real least_sd = next.step / WideStep::kMostSds * warp().slope(warp().coordinate(mean));
      for (int base = team_.first(); base < next.size; base += team_.stride()) {
        const Real x = warp().state(next.at(base));
        const Real log_density =
            select(variance < square(least_sd), laws::Normal<Real>{mean, least_sd}.log_density(x),
                   part.law.log_density(x));
        const Real mass =
            part.chance * exp(log_density + kLift) * next.step * warp().slope(next.at(base));
        add(nodes_.predicted[part.regime], base, select(mass < kInfinity, mass, Real(0.0F)));
      }
    }
    correct(next, {}, {});
  }

  /// One step of prediction and correction. Returns log p(y | the past).
  SVPF_HD float update(const Data& previous, const Data& now, float depth) {
    Outlook outlook = survey(previous, now, depth);
    while (outlook.high - outlook.low > (kNodes - 2) * outlook.step && depth > kLeastDepth) {
      depth = fmax(0.6F * depth, kLeastDepth);
      outlook = survey(previous, now, depth);
    }
    const Axis next = cover(outlook);
    clear_predicted(next);
    for (int regime = 0; regime < kRegimes && next.size > 0; ++regime) {
      const std::array<Band, kMoves> bands = tabulate(regime, previous, now, depth, next);
      for (int k = 0; k < kMoves; ++k) {
        predict(nodes_.sources[k], bands[k], next, depth);
      }
    }
    return correct(next, previous, now);
  }

  /// The axis's size, with the idle lanes of its last nodes.
  [[nodiscard]] SVPF_HD int whole_size() const {
    return (axis_.size + Team::width - 1) / Team::width * Team::width;
  }

  /// Whether the first node of that axis holds all the mass that would end below it.
  static SVPF_HD bool floored(const Axis& axis) {
    return kLowest > -kInfinity && axis.first <= Team::lowest(landing(+kLowest));
  }

  /// Fills in the sources of one regime.
  SVPF_HD std::array<Band, kMoves> tabulate(int regime, const Data& previous, const Data& now,
                                            float depth, const Axis& next) {
    const float least_width = fmax(axis_.step, next.step) / WideStep::kMostSds;
    const bool has_floor = floored(next);
    const float edge = warp().state(next.first + 0.5F * next.step);
    std::array<Band, kMoves> bands;
    const auto left = law_after(warp().state(axis_.first), regime, previous, now);
    SVPF_UNROLL
    for (int k = 0; k < kMoves; ++k) {  // These two are the same from every node.
      bands[k].jump = Team::lowest(move_of(left.parts[k], 0.0F, depth).jump);
      bands[k].regime = left.parts[k].regime;
    }
    if constexpr (kEven) {
      const auto end = static_cast<float>(axis_.size - 1);
      const auto right = law_after(axis_.first + end * axis_.step, regime, previous, now);
      SVPF_UNROLL
      for (int k = 0; k < kMoves; ++k) {
        const auto& law = left.parts[k].law;
        bands[k].line = {Team::lowest(law.mean),
                         Team::lowest(right.parts[k].law.mean - law.mean) / end,
                         Team::lowest(fmax(law.sd, Real(least_width)))};
      }
    }
    team_.sync();
    for_each_move(regime, previous, now, depth, [&](int k, const Move& move, int base) {
      const Real least_sd =
          least_width * warp().slope(fmax(landing(move.mean), Real(next.first + 0.5F * next.step)));
      const Real sd = fmax(move.sd, least_sd);
      const Real inverse_sd = 1.0F / sd;
      auto& sources = nodes_.sources[k];
      Team::store(&sources.mean[kPad + base], move.mean);
      Team::store(&sources.inverse_sd[kPad + base], inverse_sd);
      Team::store(&sources.level[kPad + base], move.log_mass + kLift);
      const auto node_of = [&](const Real& x) {
        return (landing(x) - next.first) * (1 / next.step);
      };
      const auto counts = move.log_mass > -kInfinity;
      Band& band = bands[k];
      const Real first = Team::index(base) - node_of(move.mean + sd * move.reach);
      const Real last = Team::index(base) - node_of(move.mean - sd * move.reach);
      band.first = select(counts, fmin(band.first, first), band.first);
      band.last = select(counts, fmax(band.last, last), band.last);
      if constexpr (kEven) {
        const Real along = Team::index(base) * band.line.slope;
        const Real gap = abs(move.mean - (band.line.first + along)) + abs(sd - band.line.sd) -
                         kRounding * (abs(along) + abs(band.line.first));
        band.off_line = select(counts, fmax(band.off_line, gap), band.off_line);
      }
      if (has_floor) {
        band.floored = band.floored + Lanes<Real>::exp_bounded(move.log_mass + kLift) *
                                          laws::ndtr<Real>((edge - move.mean) * inverse_sd);
      }
    });
    for (int k = 0; k < kMoves && team_.first() == 0; ++k) {
      auto& sources = nodes_.sources[k];
      for (const int at : {kPad - Team::width, kPad + whole_size()}) {
        Team::store(&sources.mean[at], 0.0F);
        Team::store(&sources.inverse_sd[at], 0.0F);
        Team::store(&sources.level[at], -kInfinity);
      }
    }
    team_.sync();
    return bands;
  }

  /// Readies the masses for a `Convolution`.
  SVPF_HD void exponentiate(const typename Scratch::Sources& sources) {
    team_.sync();
    for (int base = team_.first(); base < whole_size() + kMargin; base += team_.stride()) {
      Team::store(&nodes_.mass[kMargin + base],
                  base < axis_.size
                      ? Lanes<Real>::exp_bounded(Team::load(&sources.level[kPad + base]))
                      : Real(0.0F));
    }
    team_.sync();
  }

  /// The lifted density at x, from sources `from` to `to` for the first lane. Neighbouring lanes
  /// read neighbouring sources.
  [[nodiscard]] SVPF_HD Real density_at(const Real& x, const typename Scratch::Sources& sources,
                                        int from, int to) const {
    from = from > -Team::width ? from : 1 - Team::width;
    to = to < axis_.size ? to : axis_.size - 1;
    Real density = 0.0F;
    for (int i = kPad + from; i <= kPad + to; ++i) {
      const Real inverse_sd = Team::load(&sources.inverse_sd[i]);
      const Real u = (x - Team::load(&sources.mean[i])) * inverse_sd;
      density = density +
                inverse_sd * Lanes<Real>::exp_bounded(Team::load(&sources.level[i]) - 0.5F * u * u);
    }
    return density * 0.39894228F;  // 1 / sqrt(2 pi)
  }

  /// Adds one part's masses to its regime.
  SVPF_HD void predict(const typename Scratch::Sources& sources, const Band& band, const Axis& next,
                       float depth) {
    if constexpr (kEven) {
      const Convolution<Team> convolution(band.line, next.step, sqrt(2 * depth));
      if (convolution.suits() && team_.max(band.off_line) < kStraight * band.line.sd) {
        exponentiate(sources);
        land(band, next, [&](const Real& x, int /*base*/) {
          return convolution.sum(x, &nodes_.mass[kMargin], axis_.size);
        });
        return;
      }
    }
    const float first = team_.min(band.first);
    const float last = team_.max(band.last);
    if (first <= last) {
      const int lowest = first > -kNodes ? -static_cast<int>(floor(-first)) : -kNodes;
      const int highest = last < kNodes ? static_cast<int>(floor(last)) : kNodes;
      land(band, next, [&](const Real& x, int base) {
        return density_at(x, sources, base + lowest, base + highest);
      });
    }
  }

  template <class Density>
  SVPF_HD void land(const Band& band, const Axis& next, const Density& density) {
    const bool has_floor = floored(next);
    const float at_floor = has_floor ? team_.sum(band.floored) : 0;
    const bool jumps = kJumps && band.jump > 0;
    for (int base = team_.first(); base < next.size; base += team_.stride()) {
      const Real cell = next.step * warp().slope(next.at(base));
      Real mass = density(warp().state(next.at(base)), base) * cell;
      mass = has_floor ? select(Team::index(base) < 0.5F, Real(at_floor), mass) : mass;
      if (jumps) {
        const Real half = 0.5F * cell / band.jump;
        Team::store(&nodes_.landed[base], mass);
        Team::store(&nodes_.stays[base],
                    select(half < 0.01F, half * (1.0F - 0.5F * half), 1.0F - exp(-half)));
      } else {
        add(nodes_.predicted[band.regime], base, mass);
      }
    }
    if (jumps) {
      add_jumps(nodes_.predicted[band.regime], next.size);
    }
  }

  /// An exponential jump has no memory, so one sweep upwards carries all that are under way.
  SVPF_HD void add_jumps(std::array<float, kNodes>& predicted, int size) {
    team_.sync();
    float under_way = 0;
    // Reading a few ahead keeps the waits for memory out of the chain.
    constexpr int kAtOnce = 8;
    for (int first = 0; first < size && Team::leads(); first += kAtOnce) {
      std::array<float, kAtOnce> sums;
      SVPF_UNROLL
      for (int k = 0; k < kAtOnce; ++k) {
        const float stays = nodes_.stays[first + k];
        const float landed = nodes_.landed[first + k];
        const float passes = 1 - stays;
        sums[k] = predicted[first + k] + stays * (under_way * (1 + passes) + landed);
        under_way = under_way * (passes * passes) + landed * passes;
      }
      SVPF_UNROLL
      for (int k = 0; k < kAtOnce; ++k) {
        predicted[first + k] = sums[k];
      }
    }
    team_.sync();
  }

  static SVPF_HD void add(std::array<float, kNodes>& masses, int base, const Real& more) {
    Team::store(&masses[base], Team::load(&masses[base]) + more);
  }

  SVPF_HD void clear_predicted(const Axis& next) {
    for (auto& masses : nodes_.predicted) {
      for (int base = team_.first(); base < next.size; base += team_.stride()) {
        Team::store(&masses[base], 0.0F);
      }
    }
  }

  /// Weighs the prediction by g, and moves to its axis. The gain is relative to the prediction's
  /// own total, so the rule's error in that cancels.
  SVPF_HD float correct(const Axis& next, const Data& previous, const Data& now) {
    axis_ = next;
    Real totals = 0.0F;
    Real peaks = -kInfinity;
    for_each_node([&](int regime, int base, float* log_mass) {
      const Real mass =
          select(axis_.has(base), Team::load(&nodes_.predicted[regime][base]), Real(0.0F));
      Real own = log_unlifted<Real>(mass, 0.0F);
      if (now.any()) {
        own = own + log_observation(model_, previous, now,
                                    state(warp().state(axis_.at(base)), regime), p_);
      }
      own = select(own < kInfinity, own, Real(-kInfinity));
      Team::store(log_mass, own);
      totals = totals + mass;
      peaks = fmax(peaks, own);
    });
    const float peak = team_.max(peaks);
    if (!(peak > -kInfinity)) {
      axis_.size = 0;
      return 0;
    }
    Real sums = 0.0F;
    for_each_node([&](int, int, float* log_mass) {
      sums = sums + Lanes<Real>::exp_bounded(Team::load(log_mass) - peak);
    });
    const float sum = team_.sum(sums);
    const float log_sum = Team::lowest(log(Real(sum)));
    for_each_node([&](int, int, float* log_mass) {
      Team::store(log_mass, Team::load(log_mass) - peak - log_sum);
    });
    constexpr float kLifted = 1.14200739e26F;
    static_assert(kLift == 60);
    return peak + Team::lowest(log(Real(sum * (kLifted / team_.sum(totals)))));
  }

  template <class Visit>
  SVPF_HD void for_each_node(const Visit& visit) {
    for (int regime = 0; regime < kRegimes; ++regime) {
      for (int base = team_.first(); base < axis_.size; base += team_.stride()) {
        visit(regime, base, &nodes_.log_mass[regime][base]);
      }
    }
  }

  SVPF_HD void load(const Grid* grids) {
    axis_ = {grids->first, grids->step, grids->size};
    for_each_node([&](int regime, int base, float* log_mass) {
      Team::store(log_mass, Team::load(&grids[regime].log_mass[base]));
    });
    team_.sync();
  }

  SVPF_HD void save(Grid* grids) const {
    for (int regime = 0; regime < kRegimes; ++regime) {
      Grid& grid = grids[regime];
      for (int base = team_.first(); base < kNodes; base += team_.stride()) {
        Team::store(&grid.log_mass[base], base < axis_.size
                                              ? Team::load(&nodes_.log_mass[regime][base])
                                              : Real(-kInfinity));
      }
      if (Team::leads()) {
        grid.first = axis_.first;
        grid.step = axis_.step;
        grid.size = axis_.size;
      }
    }
  }

  const M& model_;
  Scratch& nodes_;
  Team team_;
  Constants<M, Real> p_;
  Axis axis_{};
};

}  // namespace svpf::detail
