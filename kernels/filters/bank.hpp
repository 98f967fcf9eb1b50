// One of a bank of small particle filters, which give any model its likelihoods.
#pragma once

#include "kernels/filters/stretch.hpp"
#include "kernels/filters/twist.hpp"
#include "kernels/model/calls.hpp"

namespace svpf::detail {

/// Systematic resampling of at most `kMostInFilter` particles, in fixed point.
struct Offspring {
  float scale;  ///< children for a unit of weight
  std::uint32_t word;

  [[nodiscard]] SVPF_HD std::uint32_t share(float weight) const {
    return static_cast<std::uint32_t>(weight * scale * (1U << kBits) + 0.5F);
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
class SmallFilter {
  using Real = typename Team::Real;
  using X = State<M, Real>;
  static constexpr int kD = kStates<M>;
  /// The log-weight of a particle that has none. It is finite, so that differences of it are too.
  static constexpr float kNone = -1e30F;

 public:
  SVPF_HD SmallFilter(const M& model, const Stretch& stretch, int filter)
      : model_(model),
        stretch_(stretch),
        filter_(filter),
        size_(stretch.laws.size),
        p_(spread<M, Real>(decode<M>(stretch.thetas[filter]))),
        states_(stretch.laws.column(filter, 0)),
        moved_(stretch.bank.numbers + filter * BankWork::numbers_each(kD, size_)),
        weights_(moved_ + kD * size_),
        parents_(stretch.bank.words + filter * BankWork::words_each(size_)) {}

  /// Adds the stretch's log-likelihood to its argument, and leaves equally weighted particles.
  SVPF_HD double run(double log_likelihood = 0) {
    const int first = stretch_.restart && stretch_.begin == 0 ? -1 : stretch_.begin;
    for (int t = first; t < stretch_.end && t < stretch_.steps; ++t) {
      const Stream stream = stretch_.bank.stream(t);
      const float top = move(t, stream);
      const float total = exponentiate(top);
      resample({static_cast<float>(size_) / total, stream.block(filter_, kMaxStates)[0]});
      log_likelihood += top > kNone ? top + log(total / static_cast<float>(size_)) : -kInfinity;
    }
    return log_likelihood;
  }

 private:
  /// Moves and weights every particle. Returns the highest log-weight.
  SVPF_HD float move(int t, const Stream& stream) {
    const Twist twist = Twist::of(stretch_.bank.twists, kD, t);
    const Twist before = Twist::of(stretch_.bank.twists, kD, t < 0 ? t : t - 1);
    const Datum<float> now = t < 0 ? Datum<float>() : stretch_.samples[t].datum;
    const Datum<float> previous = stretch_.before(t);
    for (int j = 0; j < kD; ++j) {
      Team::normals(stream, filter_ * size_, size_, j, moved_ + j * size_);
    }
    Real top = kNone;
    for (std::size_t i = 0; i < size_; i += Team::width) {
      const X from = each([&](int j) {
        return t < 0 ? Real(before.centre(j)) : Team::load(states_ + j * size_ + i);
      });
      const X z = each([&](int j) { return Team::load(moved_ + j * size_ + i); });
      Real log_weight = twist.log_det_root() - log_favour(before, from);
      const X noise = each([&](int j) {
        const Real own =
            twist.shift(j) + sum([&](int k) {
              return twist.gain(j, k) * (from[k] - before.centre(k)) + twist.root(j, k) * z[k];
            });
        log_weight = log_weight + 0.5F * (z[j] - own) * (z[j] + own);
        return own;
      });
      const X x = t < 0 ? draw_initial(model_, p_, noise)
                        : draw_next(model_, from, p_, previous, now, noise);
      log_weight = log_weight + log_favour(twist, x);
      if (now.any()) {
        log_weight = log_weight + detail::log_observation(model_, now, x, p_);
      }
      log_weight = select(abs(log_weight) < -kNone, log_weight, Real(kNone));
      top = fmax(top, log_weight);
      Team::store(weights_ + i, log_weight);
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
    }
    Team::sync();
  }

  static SVPF_HD Real log_favour(const Twist& twist, const X& x) {
    const X d = each([&](int j) { return x[j] - twist.centre(j); });
    return sum([&](int j) {
      return d[j] *
             (twist.slope(j) - 0.5F * sum([&](int k) { return twist.curvature(j, k) * d[k]; }));
    });
  }

  template <class Make>
  static SVPF_HD X each(const Make& make) {
    X x{};
    SVPF_UNROLL
    for (int j = 0; j < kD; ++j) {
      x[j] = make(j);
    }
    return x;
  }

  template <class Term>
  static SVPF_HD Real sum(const Term& term) {
    Real total = term(0);
    SVPF_UNROLL
    for (int j = 1; j < kD; ++j) {
      total = total + term(j);
    }
    return total;
  }

  const M& model_;
  const Stretch& stretch_;
  std::uint32_t filter_;
  std::size_t size_;
  Values<Real> p_;
  float* states_;
  float* moved_;  ///< first a move's normals, then the states that it reaches
  float* weights_;
  std::uint32_t* parents_;
};

}  // namespace svpf::detail
