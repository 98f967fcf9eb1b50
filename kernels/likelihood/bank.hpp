// One of a bank of small particle filters, which give any model its likelihoods.
#pragma once

#include "kernels/likelihood/filter_work.hpp"
#include "kernels/likelihood/twist.hpp"
#include "kernels/model/calls.hpp"

namespace svpf::detail {

/// Systematic resampling of at most `kMostInFilter` particles, in fixed point.
struct Offspring {
  float scale;  ///< children for a unit of weight
  std::uint32_t word;

  [[nodiscard]] SVPF_HD std::uint32_t share(float weight) const {
    return static_cast<std::uint32_t>(weight * scale * (1U << kBits) + 0.5F);  // NOLINT(*roundings)
  }
  /// The children of the particles whose shares sum to `cumulative`. The offset's floor covers the
  /// rounding of the shares, which could otherwise leave the last child to a particle of no weight.
  [[nodiscard]] SVPF_HD std::uint32_t children(std::uint32_t cumulative) const {
    const std::uint32_t offset = word >> (32 - kBits);
    return (cumulative + (offset > kMostInFilter ? offset : kMostInFilter)) >> kBits;
  }

  static constexpr int kBits = 19;
};

/// A `Team` is as for `Quadrature`. It also visits its share of the particles with `for_each`,
/// draws normals, finds parents and gathers from them.
template <class M, class Team>
class BankFilter {
  static constexpr int kD = kStates<M>;
  /// The normals of a move. A twist acts on the first `kD` of them.
  static constexpr int kZ = std::max({kD, kNormals<M>, kStartNormals<M>});
  using Real = typename Team::Real;
  using X = State<M, Real>;
  using S = Small<kD>;
  /// The log-weight of a particle that has none. It is finite, so that differences of it are too.
  static constexpr float kNone = -1e30F;

 public:
  /// The numbers of one particle: its states twice or with its normals, two favours, its weight and
  /// its parent.
  static constexpr int kColumns = kD + kZ + 4;

  SVPF_HD BankFilter(const M& model, const FilterWork& work, int filter, Team team = {})
      : model_(model),
        work_(work),
        team_(team),
        filter_(filter),
        size_(work.laws.size),
        values_(decode<M>(work.thetas[filter])),
        states_(work.laws.column(filter, 0)),
        moved_(work.bank.numbers + filter * BankWork::numbers_each(kD, kZ, size_)),
        new_favours_(moved_ + kZ * size_),
        favours_(new_favours_ + size_),
        weights_(favours_ + size_),
        twists_(reinterpret_cast<Twist<kD>*>(weights_ + size_)),
        parents_(work.bank.words + filter * BankWork::words_each(size_)),
        has_twists_(parents_ + BankWork::words_each(size_) - 1) {}

  /// Adds the stretch's log-likelihood to its argument, and leaves equally weighted particles.
  /// It calls `after_step(t)` once step t has resampled.
  template <class AfterStep>
  SVPF_HD double run(double log_likelihood, const AfterStep& after_step) {
    for (int first = work_.begin; first < work_.end && first < work_.steps; first += Leg::kSteps) {
      if (work_.bank.twisted) {
        fit_twists(first);
      }
      log_likelihood = run_leg(first, log_likelihood, after_step);
    }
    return log_likelihood;
  }

  /// For the leg from step `first`. The team must be one warp or one SIMD batch.
  SVPF_HD void fit_twists(int first) {
    const Leg leg = Leg::of(first, work_.steps, work_.restart);
    const auto mean = S::each([&](int j) {
      Real total = 0.0F;
      for (std::uint32_t i = 0; i < size_ && !leg.draws; i += Team::width) {
        total = total + Team::load(states_ + j * size_ + i);
      }
      return team_.sum(total) / static_cast<float>(size_);
    });
    if (Team::leads()) {
      *has_twists_ = Twister<M>{model_, work_, values_, leg, mean, twists_}.fit() ? 1 : 0;
    }
  }

  /// As `run`, for one leg whose twists have been fitted.
  template <class AfterStep>
  SVPF_HD double run_leg(int first, double log_likelihood, const AfterStep& after_step) {
    const Leg leg = Leg::of(first, work_.steps, work_.restart);
    const bool twisted = work_.bank.twisted && *has_twists_ != 0;
    for (int s = leg.draws ? 0 : 1; s < leg.moves && s <= Leg::kSteps; ++s) {
      const int t = first + s - 1;
      const Stream stream = work_.bank.stream(t);
      const float top = move(t, stream, twisted ? twists_ + s : nullptr);
      const float total = exponentiate(top);
      resample({static_cast<float>(size_) / total,
                stream.block(filter_, BankWork::resampling_draw(kZ))[0]});
      log_likelihood += top > kNone ? top + log(total / static_cast<float>(size_)) : -kInfinity;
      after_step(t);
    }
    return log_likelihood;
  }

  /// Works in `kColumns` of nearer memory, until `move_back`.
  SVPF_HD void move_into(float* near) {
    home_ = {states_, favours_};
    states_ = near;
    moved_ = states_ + kD * size_;
    new_favours_ = moved_ + kZ * size_;
    favours_ = new_favours_ + size_;
    weights_ = favours_ + size_;
    parents_ = reinterpret_cast<std::uint32_t*>(weights_ + size_);
    if (work_.begin > 0 || !work_.restart) {
      copy(home_[0], states_, kD);
      copy(home_[1], favours_, work_.begin > 0 ? 1 : 0);
    }
  }
  SVPF_HD void move_back() const {
    copy(states_, home_[0], kD);
    copy(favours_, home_[1], 1);
  }

 private:
  SVPF_HD void copy(const float* from, float* to, int columns) const {
    for (std::uint32_t first = 0; first < columns * size_; first += size_) {
      team_.for_each(size_, [&](std::uint32_t i) {
        Team::store(to + first + i, Team::load(from + first + i));
      });
    }
  }

  /// Moves and weights every particle. Returns the highest log-weight.
  SVPF_HD float move(int t, const Stream& stream, const Twist<kD>* twist) {
    const Values<Real> p = spread<M, Real>(values_);
    const Datum<float> now = t < 0 ? Datum<float>() : work_.samples[t].datum;
    const Datum<float> previous = work_.before(t);
    const bool favoured = t > (work_.restart ? -1 : 0);
    for (int j = 0; j < kZ; ++j) {
      team_.normals(stream, filter_ * size_, size_, j, moved_ + j * size_);
    }
    Real top = kNone;
    team_.for_each(size_, [&](std::uint32_t i) {
      const X from =
          S::each([&](int j) { return t < 0 ? Real(0.0F) : Team::load(states_ + j * size_ + i); });
      const X z = S::each([&](int j) { return Team::load(moved_ + j * size_ + i); });
      Real log_weight = favoured ? -Team::load(favours_ + i) : Real(0.0F);
      X noise = z;
      if (twist != nullptr) {
        noise = twist->noise(t < 0 ? from : twist[-1].off_route(from), z);
        log_weight = log_weight + twist->log_det_root +
                     0.5F * S::sum([&](int j) { return (z[j] - noise[j]) * (z[j] + noise[j]); });
      }
      std::array<Real, kZ> all = first_of<kZ>(noise);
      SVPF_UNROLL
      for (int j = kD; j < kZ; ++j) {
        all[j] = Team::load(moved_ + j * size_ + i);
      }
      const X x =
          t < 0 ? draw_initial(model_, p, all) : draw_next(model_, from, p, previous, now, all);
      const Real favour = twist != nullptr ? twist->favour(x) : Real(0.0F);
      log_weight = log_weight + favour;
      if (now.any()) {
        log_weight = log_weight + detail::log_observation(model_, previous, now, x, p);
      }
      log_weight = select(abs(log_weight) < -kNone, log_weight, Real(kNone));
      top = fmax(top, log_weight);
      Team::store(weights_ + i, log_weight);
      Team::store(new_favours_ + i, favour);
      SVPF_UNROLL
      for (int j = 0; j < kD; ++j) {
        Team::store(moved_ + j * size_ + i, x[j]);
      }
    });
    return team_.max(top);
  }

  /// Turns the log-weights into weights, and returns their sum.
  SVPF_HD float exponentiate(float top) {
    Real total = 0.0F;
    team_.for_each(size_, [&](std::uint32_t i) {
      const Real weight = Lanes<Real>::exp_bounded(Team::load(weights_ + i) - top);
      Team::store(weights_ + i, weight);
      total = total + weight;
    });
    return team_.sum(total);
  }

  SVPF_HD void resample(const Offspring& offspring) {
    team_.find_parents(weights_, size_, offspring, parents_);
    team_.for_each(size_, [&](std::uint32_t i) {
      SVPF_UNROLL
      for (int j = 0; j < kD; ++j) {
        Team::store(states_ + j * size_ + i, Team::gather(moved_ + j * size_, parents_ + i));
      }
      Team::store(favours_ + i, Team::gather(new_favours_, parents_ + i));
    });
    team_.sync();
  }

  const M& model_;
  const FilterWork& work_;
  Team team_;
  std::uint32_t filter_;
  std::uint32_t size_;
  Values<float> values_;
  float* states_;
  float* moved_;  ///< first a move's normals, then the states that it reaches
  float* new_favours_;
  float* favours_;
  float* weights_;
  Twist<kD>* twists_;
  std::uint32_t* parents_;
  std::uint32_t* has_twists_;
  std::array<float*, 2> home_{};  ///< of the states and the favours
};

}  // namespace svpf::detail
