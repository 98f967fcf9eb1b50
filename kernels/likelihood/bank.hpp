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

/// A `Team` is as for `Quadrature`. It also draws normals, finds parents and gathers from them.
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
  SVPF_HD BankFilter(const M& model, const FilterWork& work, int filter)
      : model_(model),
        work_(work),
        filter_(filter),
        size_(work.laws.size),
        values_(decode<M>(work.thetas[filter])),
        states_(work.laws.column(filter, 0)),
        moved_(work.bank.numbers + filter * BankWork::numbers_each(kD, kZ, size_)),
        new_favours_(moved_ + kZ * size_),
        favours_(new_favours_ + size_),
        weights_(favours_ + size_),
        twists_(reinterpret_cast<Twist<kD>*>(weights_ + size_)),
        parents_(work.bank.words + filter * BankWork::words_each(size_)) {}

  /// Adds the stretch's log-likelihood to its argument, and leaves equally weighted particles.
  /// It calls `after_step(t)` once step t has resampled.
  template <class AfterStep>
  SVPF_HD double run(double log_likelihood, const AfterStep& after_step) {
    for (int first = work_.begin; first < work_.end && first < work_.steps; first += Leg::kSteps) {
      const Leg leg = Leg::of(first, work_.steps, work_.restart);
      const bool twisted = work_.bank.twisted && fit_twists(leg);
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
    }
    return log_likelihood;
  }

 private:
  SVPF_HD bool fit_twists(const Leg& leg) {
    const auto mean = S::each([&](int j) {
      Real total = 0.0F;
      for (std::size_t i = 0; i < size_ && !leg.draws; i += Team::width) {
        total = total + Team::load(states_ + j * size_ + i);
      }
      return Team::sum(total) / static_cast<float>(size_);
    });
    const bool found =
        Team::leads() && Twister<M>{model_, work_, values_, leg, mean, twists_}.fit();
    Team::sync();
    return Team::max(found ? 1.0F : 0.0F) > 0;
  }

  /// Moves and weights every particle. Returns the highest log-weight.
  SVPF_HD float move(int t, const Stream& stream, const Twist<kD>* twist) {
    const Values<Real> p = spread<M, Real>(values_);
    const Datum<float> now = t < 0 ? Datum<float>() : work_.samples[t].datum;
    const Datum<float> previous = work_.before(t);
    const bool favoured = t > (work_.restart ? -1 : 0);
    for (int j = 0; j < kZ; ++j) {
      Team::normals(stream, filter_ * size_, size_, j, moved_ + j * size_);
    }
    Real top = kNone;
    for (std::size_t i = 0; i < size_; i += Team::width) {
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
    }
    return Team::max(top);
  }

  /// Turns the log-weights into weights, and returns their sum.
  SVPF_HD float exponentiate(float top) {
    Real total = 0.0F;
    for (std::size_t i = 0; i < size_; i += Team::width) {
      const Real weight = Lanes<Real>::exp_bounded(Team::load(weights_ + i) - top);
      Team::store(weights_ + i, weight);
      total = total + weight;
    }
    return Team::sum(total);
  }

  SVPF_HD void resample(const Offspring& offspring) {
    Team::find_parents(weights_, size_, offspring, parents_);
    for (std::size_t i = 0; i < size_; i += Team::width) {
      SVPF_UNROLL
      for (int j = 0; j < kD; ++j) {
        Team::store(states_ + j * size_ + i, Team::gather(moved_ + j * size_, parents_ + i));
      }
      Team::store(favours_ + i, Team::gather(new_favours_, parents_ + i));
    }
    Team::sync();
  }

  const M& model_;
  const FilterWork& work_;
  std::uint32_t filter_;
  std::size_t size_;
  Values<float> values_;
  float* states_;
  float* moved_;  ///< first a move's normals, then the states that it reaches
  float* new_favours_;
  float* favours_;
  float* weights_;
  Twist<kD>* twists_;
  std::uint32_t* parents_;
};

}  // namespace svpf::detail
